import { keepPreviousData, useQuery } from "@tanstack/react-query";

import { api, ask } from "../../api/client";
import type { WhatIf } from "../../api/types";
import { useChosenGoalSet } from "../goals/queries";
import { useScope } from "../networks/queries";

/** The last answer stays on screen while the next is worked out. */
export function useSimulation(body: WhatIf | undefined) {
  const { path, simulationKey } = useScope();
  return useQuery({
    queryKey: simulationKey(body),
    queryFn: () => ask(api.POST("/api/v1/networks/{network_id}/what-if", { params: { path }, body: body! })),
    enabled: !!body,
    placeholderData: keepPreviousData,
    structuralSharing: false,
    gcTime: 60_000,
  });
}

/** Today's settings against the chosen goals, in their own scenarios unless others are named. */
export function useToday(scenarioSetId?: number) {
  const goals = useChosenGoalSet().chosen;
  return useSimulation(goals && { goal_set_id: goals.id, scenario_set_id: scenarioSetId ?? goals.scenario_set_id });
}
