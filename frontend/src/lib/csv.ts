export type Cell = string | number | null | undefined;

function field(cell: Cell): string {
  if (cell == null) return "";
  if (typeof cell === "number") return String(cell);
  // A spreadsheet would run text that starts like a formula, and may split the line at semicolons or tabs.
  const text = cell.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@])/g, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** With a byte-order mark, without which Excel misreads accents. */
export function toCsv(rows: Cell[][]): string {
  return "\uFEFF" + rows.map((row) => row.map(field).join(",") + "\r\n").join("");
}
