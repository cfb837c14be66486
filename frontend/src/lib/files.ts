import { ask } from "../api/client";

export function saveFile(content: Blob, name: string) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Saves what the server sends, under the name that it gives. */
export async function saveAnswer(request: Promise<{ data?: Blob; error?: unknown; response: Response }>) {
  const content = await ask(request);
  const disposition = (await request).response.headers.get("Content-Disposition") ?? "";
  const named = /filename\*=UTF-8''(.+)$/.exec(disposition) ?? /filename="(.+)"/.exec(disposition);
  saveFile(content, decodeURIComponent(named?.[1] ?? "download"));
}
