// Listing a trash, and acting on entries only while they are as the user was shown them.
import { api, batches } from "./api.ts";
import { type ReadRow, type Row, readRows } from "./rows.ts";

export interface Seen {
  readonly id: string;
  readonly changed_at: string;
}

interface Trashing extends Seen {
  readonly trashed_at: string;
  readonly trashed_by: string;
  readonly rights: number;
}

export type TrashedEntry = ReadRow & Trashing;

export interface EntryState extends Seen {
  readonly vault: string;
  readonly folder: string | null;
  readonly number: number;
  readonly tags: readonly string[];
  readonly trashed: boolean;
  readonly rights: number;
}

export const mayEdit = ({ rights }: { rights: number }): boolean => (rights & 2) !== 0;
export const mayManage = ({ rights }: { rights: number }): boolean => (rights & 4) !== 0;

/** All of a trash, the last to be trashed first. `route` is that of a vault or a folder. */
export async function listTrash(route: string): Promise<TrashedEntry[]> {
  const rows = await api.get<(Row & Trashing)[]>(`${route}/trash`);
  const read = await readRows(rows);
  return rows.map(({ changed_at, trashed_at, trashed_by, rights }, index) => ({
    ...(read[index] as ReadRow),
    changed_at,
    trashed_at,
    trashed_by,
    rights,
  }));
}

/** Asks which of these entries exist, in the trash or not. Those that the user cannot read are left out. */
export async function statesOf(ids: readonly string[]): Promise<EntryState[]> {
  const states: EntryState[] = [];
  for (const entries of batches(ids))
    states.push(...(await api.read<EntryState[]>("/v1/entries/states", { entries })));
  return states;
}

/**
 * Acts on those of the entries that have not changed since they were seen, and returns their ids. After each
 * request, `progress` is told how many that is so far.
 */
export async function actAsSeen(
  action: "trash" | "restore" | "purge",
  shown: readonly Seen[],
  progress: (done: number) => void,
): Promise<string[]> {
  const done: string[] = [];
  for (const batch of batches(shown)) {
    const seen = Object.fromEntries(batch.map(({ id, changed_at }) => [id, changed_at]));
    const body = { entries: Object.keys(seen), seen };
    done.push(...(await api.post<{ entries: string[] }>(`/v1/entries/${action}`, body)).entries);
    progress(done.length);
  }
  return done;
}
