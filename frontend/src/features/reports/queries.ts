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

type Question = Schemas["SavingsQuestion"] | { before_m: number; after_m: number };

/** What an estimate rests on: the run of days, else the scenarios' average pressure. Null if that is not above zero. */
export function questionOf(today: Outcome, proposed: Outcome, safety?: Schemas["SafetyReport"]): Question | null {
  const [before, after] = [safety?.today_running, safety?.running];
  const before_m = (before && after ? before : today).mean_pressure_m ?? 0;
  const after_m = (before && after ? after : proposed).mean_pressure_m ?? 0;
  if (Math.min(before_m, after_m) < 0.001) return null;
  return before && after ? { before, after } : { before_m, after_m };
}

export function useSavings(question: Question) {
  const { path, key } = useScope();
  const address = "/api/v1/networks/{network_id}/savings";
  function estimate() {
    if ("before" in question) return ask(api.POST(address, { params: { path }, body: question }));
    const { before_m, after_m } = question;
    const query = {
      mean_before_m: before_m,
      mean_after_m: after_m,
      highest_before_m: before_m,
      highest_after_m: after_m,
    };
    return ask(api.GET(address, { params: { path, query } }));
  }
  return useQuery({ queryKey: key("savings", question), queryFn: estimate, placeholderData: keepPreviousData });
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
