export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number.toLocaleString("en-US")} ${number === 1 ? noun : plural}`;
}

export function listed(items: string[]): string {
  return new Intl.ListFormat("en-GB").format(items);
}

/** More digits would claim too much of an estimate. */
export function rough(value: number): string {
  return Math.round(value)
    .toLocaleString("en-US", { maximumSignificantDigits: 2 })
    .replace(/^-0$/, "0")
    .replace("-", "−");
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function dateAndTime(iso: string, timeZone?: string): string {
  return new Date(iso).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone });
}

/** The scenarios in which something holds: "never", "always", or spans such as "23:00–05:00". */
export function when(holds: boolean[], names: string[]): string {
  if (!holds.includes(true)) return "never";
  if (!holds.includes(false)) return "always";
  if (!names.every((name) => /^\d\d:\d\d$/.test(name))) return names.filter((_, index) => holds[index]).join(", ");
  const spans: [number, number][] = [];
  holds.forEach((held, index) => {
    if (held && holds[index - 1]) spans.at(-1)![1] = index;
    else if (held) spans.push([index, index]);
  });
  const aroundTheClock = names.length >= 24 && holds[0] && holds.at(-1);
  if (aroundTheClock) spans[0]![0] = spans.pop()![0];
  return spans.map(([from, to]) => (from === to ? names[from] : `${names[from]}–${names[to]}`)).join(", ");
}
