import { useQuery } from "@tanstack/react-query";

import { api, ask, queryClient } from "../../api/client";
import { Geometry } from "../../map/geometry";
import { useNetwork } from "./context";

/** What every request about the current network needs. */
export function useScope() {
  const { id, model_number } = useNetwork();
  return {
    path: { network_id: id },
    key: (...rest: unknown[]) => ["network", id, model_number, ...rest],
    /** Sends a change, and then reloads what it may have touched. Simulations follow without being waited for. */
    async change<T>(request: Parameters<typeof ask<T>>[0]): Promise<T> {
      const answer = await ask(request);
      void queryClient.invalidateQueries({ queryKey: ["simulated", id] });
      await Promise.all([
        queryClient.invalidateQueries({ queryKey: ["networks"] }),
        queryClient.invalidateQueries({ queryKey: ["network", id] }),
      ]);
      return answer;
    },
    simulationKey: (...rest: unknown[]) => ["simulated", id, model_number, ...rest],
  };
}

export function useGeometry(number?: number) {
  const network = useNetwork();
  const path = { network_id: network.id, number: number ?? network.model_number };
  return useQuery({
    queryKey: ["layout", path],
    queryFn: async () =>
      new Geometry(await ask(api.GET("/api/v1/networks/{network_id}/models/{number}/layout", { params: { path } }))),
    staleTime: Infinity,
  });
}

export function useModels() {
  const { path, key } = useScope();
  return useQuery({
    queryKey: key("models"),
    queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/models", { params: { path } })),
  });
}
