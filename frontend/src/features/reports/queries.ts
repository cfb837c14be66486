import { keepPreviousData, useQuery } from "@tanstack/react-query";

import { api, ask, type Schemas } from "../../api/client";
import type { Outcome } from "../../api/types";
import { saveAnswer } from "../../lib/files";
import { useScope } from "../networks/queries";

export type ReportLayout = Schemas["ReportLayout"];
export type Assumptions = Schemas["ReportAssumptionsOut"]["entered"];
export type Schedule = Schemas["ReportScheduleOut"]["schedule"];
export type Mailing = Schemas["MailingOut"];
export type Chosen = { month: string; goal_set_id?: number };

export function useReport(query: Chosen) {
  const { path, key } = useScope();
  const params = { path, query };
  return {
    query: useQuery({
      queryKey: key("report", query),
      queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/report/layout", { params })),
      enabled: query.goal_set_id !== undefined,
      placeholderData: keepPreviousData,
      refetchInterval: ({ state }) => (state.data?.warnings.length ? 10_000 : 300_000),
    }),
    download: (format: "html" | "xlsx") =>
      saveAnswer(api.GET(`/api/v1/networks/{network_id}/report/${format}`, { params, parseAs: "blob" })),
  };
}

/** The four pressures that an estimate needs, or null where a simulation gave none above zero. */
export function pressuresOf(today: Outcome, proposed: Outcome) {
  const pressures = {
    mean_before_m: today.mean_pressure_m ?? 0,
    mean_after_m: proposed.mean_pressure_m ?? 0,
    highest_before_m: today.highest_customer?.pressure_m ?? 0,
    highest_after_m: proposed.highest_customer?.pressure_m ?? 0,
  };
  return Object.values(pressures).every((metres) => metres >= 0.001) ? pressures : null;
}

export function useSavings(query: NonNullable<ReturnType<typeof pressuresOf>>) {
  const { path, key } = useScope();
  return useQuery({
    queryKey: key("savings", query),
    queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/savings", { params: { path, query } })),
    placeholderData: keepPreviousData,
  });
}

export function useAssumptions() {
  const { path, key, change } = useScope();
  const params = { path };
  return {
    query: useQuery({
      queryKey: key("assumptions"),
      queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/report/assumptions", { params })),
      gcTime: 0, // an edit starts from the latest revision
    }),
    save: (body: Assumptions) => change(api.PUT("/api/v1/networks/{network_id}/report/assumptions", { params, body })),
  };
}

export function useMail() {
  const { path, key, change } = useScope();
  const params = { path };
  return {
    schedule: useQuery({
      queryKey: key("report-schedule"),
      queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/report/schedule", { params })),
    }),
    mailings: useQuery({
      queryKey: key("report-mailings"),
      queryFn: () => ask(api.GET("/api/v1/networks/{network_id}/report/mailings", { params })),
      refetchInterval: ({ state }) => (state.data?.some(({ status }) => status === "pending") ? 3000 : 60_000),
    }),
    saveSchedule: (body: Schedule) =>
      change(api.PUT("/api/v1/networks/{network_id}/report/schedule", { params, body })),
    send: (body: Schemas["SendReport"]) =>
      change(api.POST("/api/v1/networks/{network_id}/report/mailings", { params, body })),
    retry: (mailing_id: number) =>
      change(
        api.POST("/api/v1/networks/{network_id}/report/mailings/{mailing_id}/retry", {
          params: { path: { ...path, mailing_id } },
        }),
      ),
  };
}
