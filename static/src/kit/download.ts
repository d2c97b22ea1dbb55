import { element } from "./dom.ts";

// A browser may read the address well after the click.
const DOWNLOAD_START_MS = 60_000;

export function saveAs(name: string, content: Blob | string): void {
  // Without a type of its own, a file can never be shown as a page of this site.
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_START_MS);
}
