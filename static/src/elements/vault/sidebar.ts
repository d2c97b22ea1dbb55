// Folds the sidebar's tree of vaults and folders, and keeps it up to date.
import { delegate, find, findAll } from "../../kit/dom.ts";
import { onHtmx } from "../../kit/htmx.ts";
import { readPlaces } from "./places.ts";

const unfolded = new Set<string>();

function listLink(path: string): HTMLAnchorElement | null {
  return document.querySelector(`#vault-navigation a[href="${CSS.escape(path)}"]`);
}

export function refreshSidebar(): Promise<void> {
  return htmx.ajax("get", "/navigation", { source: "#sidebar", target: "#sidebar", swap: "none" });
}

function drawFolds(): void {
  for (const button of findAll(document, "#vault-navigation [data-fold]")) {
    button.ariaExpanded = String(unfolded.has(button.dataset.fold ?? ""));
  }
}

export function unfoldTo(path: string): void {
  for (let branch = listLink(path)?.closest("li"); branch; branch = branch.parentElement?.closest("li")) {
    unfolded.add(branch.querySelector<HTMLElement>(":scope > [data-fold]")?.dataset.fold ?? "");
  }
  drawFolds();
}

delegate(document, "click", "[data-fold]", ({ dataset: { fold = "" } }) => {
  if (!unfolded.delete(fold)) unfolded.add(fold);
  drawFolds();
});

let drawn = document.getElementById("vault-navigation")?.innerHTML;

/** Only a sidebar that differs is put in, since a link that is replaced in mid-click loses the click. */
onHtmx("beforeSwap", ({ xhr }) => {
  const shown = document.getElementById("vault-navigation");
  if (!shown || !xhr.responseText.includes('<div id="vault-navigation"')) return;
  const sent = find(new DOMParser().parseFromString(xhr.responseText, "text/html"), "#vault-navigation");
  if (sent.innerHTML === drawn) return;
  drawn = sent.innerHTML;
  const focused = shown.querySelector(":focus")?.id;
  shown.replaceChildren(...sent.childNodes);
  readPlaces();
  htmx.process(shown);
  drawFolds();
  if (focused) document.getElementById(focused)?.focus();
  for (const type of ["argon:sidebar", "argon:place"]) document.dispatchEvent(new Event(type));
});
