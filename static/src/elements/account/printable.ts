// Prints or downloads the page's `.printable` sheet: a recovery kit, or backup codes.
import { delegate, element, find } from "../../kit/dom.ts";

delegate(document, "click", ".printable ~ * [data-print]", () => print());

delegate(document, "click", ".printable ~ * [data-download]", ({ dataset }) => {
  // biome-ignore lint/performance/useDomNodeTextContent: the file needs the lines as they are laid out.
  const text = `${find(document, ".printable").innerText}\n`;
  const url = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  element("a", { href: url, download: dataset.download }).click();
  URL.revokeObjectURL(url);
});
