// How messages name entries.
import { onLock, onUnlock } from "../../client/session.ts";
import { entryCount } from "../../vault/wording.ts";
import { itemOf } from "./catalog.ts";

const LONGEST = 60;

let isLocked = false;
onLock(() => {
  isLocked = true;
});
onUnlock(() => {
  isLocked = false;
});

/** A title in quotes. Call it as the message is shown, since work can end after Argon has locked. */
export function quoted(title: string): string {
  if (isLocked) return "the entry";
  const letters = [...(title.trim() || "Untitled")];
  return `“${letters.slice(0, LONGEST).join("")}${letters.length > LONGEST ? "…" : ""}”`;
}

/** Names one entry by its title and several by their number, also once they have left the list. */
export function namer(ids: readonly string[]): () => string {
  const item = ids.length === 1 ? itemOf(ids[0]) : undefined;
  return () => (item && !isLocked ? quoted(item.name) : entryCount(ids.length));
}
