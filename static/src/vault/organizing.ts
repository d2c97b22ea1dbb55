// The changes to entries that need no keys.
import { api, batches, inBatches } from "../client/api.ts";
import type { Place } from "../client/places.ts";

export type Moved = { readonly entries: readonly string[] } | { readonly folder: string };

interface Someone {
  readonly id: string;
  readonly name: string;
}

interface MoveEffect {
  readonly gain: readonly Someone[];
  readonly lose: readonly Someone[];
  /** Admins and owners whom a grant limits only at the new place, and only at the old one. */
  readonly limited: readonly Someone[];
  readonly freed: readonly Someone[];
  /** The person may not see who has access at one end, so the lists say nothing. */
  readonly hidden: boolean;
}

function postInBatches(path: string, ids: readonly string[], more = {}): Promise<void> {
  return inBatches(ids, (entries) => api.post(path, { ...more, entries }));
}

export const trash = (ids: readonly string[]) => postInBatches("/v1/entries/trash", ids);
export const restore = (ids: readonly string[]) => postInBatches("/v1/entries/restore", ids);

export async function setFavorite(ids: readonly string[], favorite: boolean): Promise<void> {
  for (const id of ids) await api.put(`/v1/entries/${id}/favorite`, { favorite });
}

/**
 * Changes the tags of entries. It sends only the difference, so that what someone else has changed meanwhile
 * stays.
 */
export async function changeTags(
  ids: readonly string[],
  before: readonly string[],
  after: readonly string[],
): Promise<void> {
  const add = after.filter((tag) => !before.includes(tag));
  const remove = before.filter((tag) => !after.includes(tag));
  if (add.length || remove.length) await postInBatches("/v1/entries/tags", ids, { add, remove });
}

/** Asks who would gain and lose access by a move. */
export async function previewMove(moved: Moved, { vault, folder = null }: Place): Promise<MoveEffect> {
  if ("folder" in moved) return api.read(`/v1/folders/${moved.folder}/move/preview`, { parent: folder });
  const effects: MoveEffect[] = [];
  for (const entries of batches(moved.entries)) {
    effects.push(await api.read<MoveEffect>("/v1/entries/move/preview", { entries, vault, folder }));
  }
  // The names from some batches would pass for the whole effect.
  if (effects.some(({ hidden }) => hidden))
    return { gain: [], lose: [], limited: [], freed: [], hidden: true };
  const everyone = (side: Exclude<keyof MoveEffect, "hidden">): Someone[] => [
    ...new Map(effects.flatMap((effect) => effect[side]).map((person) => [person.id, person])).values(),
  ];
  return {
    gain: everyone("gain"),
    lose: everyone("lose"),
    limited: everyone("limited"),
    freed: everyone("freed"),
    hidden: false,
  };
}

/**
 * Tells the audit log that a secret was copied. A failure is ignored, as the copy has happened either way.
 */
export function reportCopy(id: string): void {
  api.read(`/v1/entries/${id}/copied`).catch(() => undefined);
}
