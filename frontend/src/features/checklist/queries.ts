import { useMutation, useQuery } from "@tanstack/react-query";

import { api, ask, type Schemas } from "../../api/client";
import { showError } from "../../components/toasts";
import { useScope } from "../networks/queries";

const REFRESH_MS = 5_000;

export function useChecklist() {
  const { path, key } = useScope();
  return useQuery({
    queryKey: key("checklist"),
    queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/checklist", { params: { path } })),
    staleTime: 0,
    refetchInterval: ({ state }) => (state.data?.steps.some((step) => step.under_way) ? REFRESH_MS : false),
  });
}

export function useChecklistChange() {
  const { path, change } = useScope();
  return useMutation({
    mutationFn: (body: Schemas["ChecklistPatch"]) =>
      change(api.PATCH("/api/v1/networks/{network_id}/checklist", { params: { path }, body })),
    onError: showError,
  });
}
