// No htmx request fails silently: a form comes back with its errors, a refusal shows as a page or a toast.
import { onHtmx } from "./htmx.ts";
import { swapIntoPage } from "./navigation.ts";
import { toast } from "./toast.ts";

const FORM_WITH_ERRORS = [400, 422];

function refusalIn(xhr: XMLHttpRequest): string | undefined {
  const reply = new DOMParser().parseFromString(xhr.responseText, "text/html");
  return reply.querySelector("[data-refusal] [data-message]")?.textContent ?? undefined;
}

onHtmx("beforeSwap", (swap) => {
  if (!swap.isError) return;
  // htmx would report the same failure to the console.
  swap.isError = false;
  const refusal = refusalIn(swap.xhr);
  const wholePage = swap.target === document.body;
  const isHtml = swap.xhr.getResponseHeader("Content-Type")?.startsWith("text/html");
  if (refusal && wholePage && swap.requestConfig.verb === "get") {
    swapIntoPage(swap, "[data-refusal]");
  } else if (!refusal && isHtml && FORM_WITH_ERRORS.includes(swap.xhr.status)) {
    swap.shouldSwap = true;
    if (wholePage) swapIntoPage(swap);
  } else {
    toast(refusal ?? `The server answered with error ${swap.xhr.status}. Try again.`, { error: true });
  }
});
