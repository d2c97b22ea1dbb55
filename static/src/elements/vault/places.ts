// The vaults and folders that lists, search and pickers know. The server sends them as JSON with each sidebar
// (vaults/views/sidebar.py), so they agree with it and cost no request of their own.
import type { Place } from "../../client/places.ts";
import { FieldError } from "../../kit/async-form.ts";
import { element } from "../../kit/dom.ts";

/** A vault or folder as the server sends it. */
interface Branch {
  readonly id: string;
  readonly vault: string;
  readonly name: string;
  readonly trail: string;
  readonly writable: boolean;
  readonly children: readonly Branch[];
}

type Trees = Readonly<Record<"shared_folders" | "vaults" | "entrusted", readonly Branch[]>>;

export interface KnownPlace extends Place {
  readonly id: string;
  readonly name: string;
  /** Such as "Engineering / AWS". */
  readonly trail: string;
  readonly writable: boolean;
  /** The vault or folder that holds it, if the user can read that. */
  readonly parent?: KnownPlace;
}

let places = new Map<string, KnownPlace>();
let entrusted = new Set<string>();

function add({ children, ...branch }: Branch, parent?: KnownPlace): void {
  const place = { ...branch, folder: branch.id === branch.vault ? null : branch.id, parent };
  places.set(place.id, place);
  for (const child of children) add(child, place);
}

/** Replaces the known places with those that the page holds. A page without the shell holds none. */
export function readPlaces(): void {
  const json = document.getElementById("places")?.textContent;
  if (!json) return;
  const trees: Trees = JSON.parse(json);
  places = new Map();
  for (const top of [...trees.shared_folders, ...trees.vaults, ...trees.entrusted]) add(top);
  entrusted = new Set(trees.entrusted.map(({ id }) => id));
}

/** Every vault and folder by id, each before what it holds. */
export function knownPlaces(): ReadonlyMap<string, KnownPlace> {
  return places;
}

/** The vault or folder whose page has this address. */
export function placeAt(path: string): KnownPlace | undefined {
  return places.get(/^\/(?:vaults|folders)\/([^/]+)$/.exec(path)?.[1] ?? "");
}

/** The vault or folder at this address, and every folder below it. */
export function placesUnder(path: string): KnownPlace[] {
  const top = placeAt(path);
  const isUnder = (place?: KnownPlace): boolean => !!place && (place === top || isUnder(place.parent));
  return top ? [...places.values()].filter(isUnder) : [];
}

export function parentOf(folder: string): KnownPlace | undefined {
  return places.get(folder)?.parent;
}

/** Whether the vault is someone else's, open through emergency access. */
export function isEntrusted(vault: string): boolean {
  return entrusted.has(vault);
}

export function offerPlaces(
  select: HTMLSelectElement,
  offered: readonly KnownPlace[],
  chosen?: string,
): void {
  const options = offered.map(({ id, trail }) =>
    element("option", { value: id, selected: id === chosen }, trail),
  );
  select.replaceChildren(...options);
}

export function chosenPlace(select: HTMLSelectElement): KnownPlace {
  const place = places.get(select.value);
  if (place) return place;
  throw new FieldError(
    "place",
    select.length ? "That place is gone. Choose another." : "Create a vault first.",
  );
}

readPlaces();
