import type { Check, SafetyReport } from "../../api/types";
import { count } from "../../lib/words";
import type { Marker } from "../../map/markers";

const SEVERITY: Record<Check["verdict"], number> = { failed: 3, warned: 2, passed: 1, skipped: 0 };

function isNews(check: Check): boolean {
  return (
    check.newly_failed ||
    !!check.worse ||
    SEVERITY[check.verdict] > Math.max(SEVERITY[check.today_verdict], SEVERITY.passed)
  );
}

/** What the plan makes worse comes first, and then the worst verdicts. */
export function worstFirst(checks: Check[]): Check[] {
  const weight = (check: Check) =>
    20 * Number(check.newly_failed) + 10 * Number(isNews(check)) + SEVERITY[check.verdict];
  return checks.toSorted((a, b) => weight(b) - weight(a));
}

/** One verdict for a plan: what it does to safety, compared with today. */
export function overall({ checks }: SafetyReport): { verdict: Check["verdict"]; text: string } {
  const failed = checks.filter((check) => check.newly_failed);
  const warned = checks.filter(isNews);
  const names = (some: Check[]) => some.map((check) => check.title.toLowerCase()).join(", ");
  if (failed.length) return { verdict: "failed", text: `Newly fails: ${names(failed)}` };
  const worse = checks.filter((check) => check.worse);
  if (worse.length) return { verdict: "warned", text: `Fails today, and gets worse: ${names(worse)}` };
  if (warned.length) return { verdict: "warned", text: `Newly warns: ${names(warned)}` };
  const old = checks.filter((check) => check.verdict === "failed");
  if (old.length) return { verdict: "warned", text: `Fails as today: ${names(old)}` };
  return { verdict: "passed", text: "No check fails" };
}

export function checksTally({ checks }: SafetyReport): string {
  const of = (verdict: Check["verdict"]) => checks.filter((check) => check.verdict === verdict).length;
  const parts = [
    of("failed") && `${of("failed")} failed`,
    of("warned") && count(of("warned"), "warning"),
    `${of("passed")} passed`,
  ];
  return parts.filter(Boolean).join(", ");
}

/** The places of the chosen check; with none chosen, of those that fail or have got worse. */
export function checkMarkers(report: SafetyReport | undefined, chosen: string | null): Marker[] {
  const shown = worstFirst(report?.checks ?? []).filter((check) =>
    chosen ? check.key === chosen : check.verdict === "failed" || isNews(check),
  );
  return shown.flatMap((check) =>
    check.places.map(({ type, id, verdict, detail }) => ({
      type,
      id,
      name: id,
      detail: `${check.title}: ${detail}`,
      symbol: verdict === "failed" || verdict === "warned" ? verdict : "checked",
      unlabelled: true,
    })),
  );
}
