// Prints or downloads the page's `.printable` sheet: a recovery kit, or backup codes.
import { delegate, find } from "../../kit/dom.ts";
import { saveAs } from "../../kit/download.ts";

delegate(document, "click", ".printable ~ * [data-print]", () => print());

delegate(document, "click", ".printable ~ * [data-download]", ({ dataset }) => {
  // biome-ignore lint/performance/useDomNodeTextContent: the file needs the lines as they are laid out.
  const text = `${find(document, ".printable").innerText}\n`;
  saveAs(dataset.download ?? "", text);
});
