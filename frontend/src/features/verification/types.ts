export type Verdict = "as-predicted" | "partly" | "not-as-predicted" | "unclear";
type Period = { start: string; end: string };

export type VerifiedPoint = {
  node: string;
  name: string;
  verdict: Verdict | null;
  sentence: string;
  measured_m: number | null;
  measured_low_m: number | null;
  measured_high_m: number | null;
  predicted_m: number | null;
  accepted_low_m: number | null;
  accepted_high_m: number | null;
  hours_compared: number;
  hourly_measured_m: (number | null)[];
  hourly_unchanged_m: (number | null)[];
  hourly_predicted_m: (number | null)[];
};

export type Verification = {
  status: "too-early" | "no-loggers" | "ready";
  verdict: Verdict | null;
  summary: string;
  checked_at: string;
  final: boolean;
  allowed_for: "demand" | "time-of-day" | null;
  before: Period | null;
  work: Period | null;
  after: Period | null;
  hours_from: string | null;
  points: VerifiedPoint[];
  notes: string[];
};
