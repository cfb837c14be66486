const formats = new Map<string, Intl.DateTimeFormat>();

/** The wall clock in a time zone, as "2026-03-01 08:00:00". Charts take this form, and know nothing of zones. */
export function wallClock(milliseconds: number, timeZone: string): string {
  if (!formats.has(timeZone)) {
    formats.set(timeZone, new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "medium", timeZone }));
  }
  return formats.get(timeZone)!.format(milliseconds);
}

/** The instant at which that zone's clocks show this. */
export function fromWallClock(text: string, timeZone: string): number {
  const asUtc = (clock: string) => Date.parse(clock.length > 10 ? `${clock.replace(" ", "T")}Z` : clock);
  const offsetAt = (instant: number) => asUtc(wallClock(instant, timeZone)) - Math.floor(instant / 1000) * 1000;
  const wanted = asUtc(text);
  return wanted - offsetAt(wanted - offsetAt(wanted));
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

export function ago(iso: string | null, now: number): string {
  if (!iso) return "never";
  const seconds = (now - Date.parse(iso)) / 1000;
  return seconds < 60 ? "just now" : `${duration(seconds)} ago`;
}
