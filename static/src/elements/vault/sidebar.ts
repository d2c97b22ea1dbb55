// The sidebar is the page's one record of vaults and folders: lists, search and pickers all read it.
import type { Place } from "../../client/places.ts";
import { FieldError } from "../../kit/async-form.ts";
import { delegate, element, find, findAll } from "../../kit/dom.ts";
import { onHtmx } from "../../kit/htmx.ts";

export interface KnownPlace extends Place {
  readonly id: string;
  /** Such as "Engineering / AWS". */
  readonly trail: string;
  readonly writable: boolean;
}

const unfolded = new Set<string>();

function placeOf({ dataset }: HTMLElement): KnownPlace {
  const { vault = "", folder = null, trail = "" } = dataset;
  return { id: folder ?? vault, vault, folder, trail, writable: "writable" in dataset };
}

export function listLink(path: string): HTMLAnchorElement | null {
  return document.querySelector(`#vault-navigation a[href="${CSS.escape(path)}"]`);
}

/** By id, each before what it holds. */
export function knownPlaces(root: ParentNode = document): Map<string, KnownPlace> {
  const places = findAll(root, "#vault-navigation a[data-vault]").map(placeOf);
  return new Map(places.map((place) => [place.id, place]));
}

/** The vault or folder at this address, and every folder below it. */
export function placesUnder(path: string): KnownPlace[] {
  const branch = listLink(path)?.closest("li");
  return branch ? [...knownPlaces(branch).values()] : [];
}

export function parentOf(folder: string): KnownPlace | undefined {
  const link = listLink(`/folders/${folder}`)?.closest("ul")?.previousElementSibling;
  return link instanceof HTMLElement && link.dataset.vault ? placeOf(link) : undefined;
}

export function offerPlaces(select: HTMLSelectElement, places: readonly KnownPlace[], chosen?: string): void {
  const options = places.map(({ id, trail }) =>
    element("option", { value: id, selected: id === chosen }, trail),
  );
  select.replaceChildren(...options);
}

export function chosenPlace(select: HTMLSelectElement): KnownPlace {
  const place = knownPlaces().get(select.value);
  if (place) return place;
  throw new FieldError(
    "place",
    select.length ? "That place is gone. Choose another." : "Create a vault first.",
  );
}

export function refreshSidebar(): Promise<void> {
  return htmx.ajax("get", "/navigation", { source: "#sidebar", target: "#sidebar", swap: "none" });
}

/** Whether the vault is someone else's, open through emergency access. */
export function isEntrusted(vault: string): boolean {
  return Boolean(document.getElementById(`go-${vault}`)?.closest("[data-entrusted]"));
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
  htmx.process(shown);
  drawFolds();
  if (focused) document.getElementById(focused)?.focus();
  for (const type of ["argon:sidebar", "argon:place"]) document.dispatchEvent(new Event(type));
});
