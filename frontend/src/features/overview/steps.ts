import { asksForSomething, useGoalSets } from "../goals/queries";
import { usePoints } from "../points/queries";
import { isAdjustable, useValves } from "../valves/queries";

export type Step = { page: string; action: string; why: string; done: boolean };

/** What a network needs before its first recommendation; undefined while that is loading. */
export function useSteps(): Step[] | undefined {
  const [valves, points, goalSets] = [useValves().data, usePoints().data, useGoalSets().data];
  if (!valves || !points || !goalSets) return undefined;
  const hasGoals = goalSets.some(asksForSomething);
  return [
    {
      page: "valves",
      action: "Declare the PRVs",
      why: "The valves whose settings can be changed.",
      done: valves.some(isAdjustable),
    },
    {
      page: "points",
      action: "Pick critical points",
      why: "A few places whose pressure stands for their area.",
      done: points.length > 0 || hasGoals,
    },
    { page: "goals", action: "Set goals", why: "The pressure that each point should keep.", done: hasGoals },
  ];
}
