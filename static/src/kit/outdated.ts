// When a button acts on something that has changed or gone meanwhile, the page is fetched again to show that.
import { onHtmx } from "./htmx.ts";
import { reloadPage } from "./navigation.ts";
import { reportingErrors } from "./toast.ts";

const OUTDATED = [404, 409];

/** Whether a refusal with this status calls for a fresh page. One that shows something only once must stay. */
export function showsOutdatedPage(status: number): boolean {
  return OUTDATED.includes(status) && !document.querySelector("[data-keep-on-lock]");
}

onHtmx("afterRequest", ({ xhr, requestConfig: { verb, elt } }) => {
  if (verb === "get" || !elt.isConnected || !showsOutdatedPage(xhr.status)) return;
  // A form keeps what was typed into it.
  if (elt.querySelector("input:not([type=hidden]), select, textarea")) return;
  elt.closest("dialog")?.close();
  void reportingErrors(reloadPage);
});
