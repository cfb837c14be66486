/** The content security policy admits only the style elements that carry this. The server puts it into each page. */
export function styleNonce(): string {
  return document.querySelector<HTMLMetaElement>("meta[name=style-nonce]")?.content ?? "";
}
