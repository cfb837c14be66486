const LABELS = new Set(["name", "text", "hovertext", "ticktext"]);

function plain(label: string): string {
  return label.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%{", "%\u200b{");
}

/**
 * Plotly reads tags and templates in its labels, and users' names must stay text. A hover template is left alone, so
 * it must not hold a name: it refers to one as %{fullData.name} or %{text}.
 */
export function withPlainLabels<Part>(part: Part, isLabel = false): Part {
  if (typeof part === "string") return (isLabel ? plain(part) : part) as Part;
  if (Array.isArray(part)) return part.map((item: unknown) => withPlainLabels(item, isLabel)) as Part;
  if (!part || Object.getPrototypeOf(part) !== Object.prototype) return part;
  const entries = Object.entries(part).map(([key, value]) => [key, withPlainLabels(value, LABELS.has(key))]);
  return Object.fromEntries(entries) as Part;
}
