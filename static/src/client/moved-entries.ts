// Stops a save in another place than the one where the user saw the entry. Moves are not signed, so someone
// who knows an entry's key could have the server show it in a place that they can read.
import { Untrusted, unlessUntrusted } from "../crypto/errors.ts";
import { type Keys, withKeys } from "./keys.ts";
import type { Place } from "./places.ts";

type Placed = Place & { readonly id: string };

/** Where each entry was when this page made or first opened it. Opening it again does not accept a move. */
const seenIn = new Map<string, Place>();

/** Thrown on saving an entry that the server now shows in another place. `acceptMove` lets the save go on. */
export class EntryMoved extends Untrusted {
  constructor(
    readonly place: Place,
    readonly wasPersonal: boolean,
  ) {
    super(
      wasPersonal
        ? "This entry was in a personal vault, and the server now says that it is in another vault. Nothing " +
            "was saved. If you moved it yourself, save an edit of it once. Otherwise tell an Admin."
        : "This entry has moved since you opened it. Nothing was saved. Reload to see where it is now.",
    );
  }
}

/** Notes where the user has chosen to put a new entry. */
export function noteCreating(id: string, { vault, folder }: Place): void {
  seenIn.set(id, { vault, folder });
}

/** Notes where an entry was opened. The device remembers that only of a personal vault. */
export function noteOpened(keys: Keys, { id, vault, folder }: Placed): void {
  if (!seenIn.has(id)) seenIn.set(id, { vault, folder });
  if (keys.isPersonal(vault) && !keys.isPersonal(keys.memory.homeOf(id))) keys.memory.noteHome(id, vault);
}

/** Notes that the user has moved an entry from where its row showed it. */
export function noteMoved(keys: Keys, { id, vault: from }: Placed, { vault, folder }: Place): void {
  seenIn.set(id, { vault, folder });
  // A move between team places does not say that the user was the one who took it out of a personal vault.
  if (keys.isPersonal(from) || keys.isPersonal(vault)) keys.memory.noteHome(id, vault);
}

/** Notes that the user wants this entry saved in `place`, wherever it was before. */
export async function acceptMove(id: string, place: Place): Promise<void> {
  seenIn.set(id, place);
  await withKeys(({ memory }) => memory.noteHome(id, place.vault));
}

/** Throws `EntryMoved` if `now` may have readers that the entry did not have where it was opened. */
export function requireNotMoved(keys: Keys, opened: Placed, { vault, folder }: Place): void {
  const now = { vault, folder };
  const home = keys.memory.homeOf(opened.id) ?? opened.vault;
  if (keys.isPersonal(home) && vault !== home) throw new EntryMoved(now, true);
  if (!keys.isPersonal(vault) && !isWithin(keys, seenIn.get(opened.id) ?? opened, now)) {
    throw new EntryMoved(now, false);
  }
}

/** Whether `outer` is `inner`, or its key opens that of `inner`, as a parent's does. */
function isWithin(keys: Keys, inner: Place, outer: Place): boolean {
  if (outer.vault !== inner.vault) return false;
  if ((outer.folder || null) === (inner.folder || null)) return true;
  const keyOf = (place: Place) => keys.keyring.newest(keys.container(place));
  return unlessUntrusted(() => keys.keyring.isBelow(keyOf(inner), keyOf(outer))) ?? false;
}
