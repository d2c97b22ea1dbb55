// An entry as lists carry it: its overview, and the envelopes of its key.
import type { EntryType, Overview } from "../crypto/content.ts";
import { Untrusted } from "../crypto/errors.ts";
import type { Key } from "../crypto/key.ts";
import { readOverview } from "../crypto/version.ts";
import { api } from "./api.ts";
import { batches } from "./batches.ts";
import { type Keys, loadKeys, reloadKeys } from "./keys.ts";

export interface StoredEntry {
  readonly id: string;
  readonly vault: string;
  readonly folder: string | null;
  readonly type: EntryType;
  readonly tags: readonly string[];
  readonly envelopes: readonly { key: string; generation: number; holder: string; blob: string }[];
}

export interface Row extends StoredEntry {
  readonly number: number;
  readonly key: string;
  readonly updated_at: string;
  readonly overview: string;
  readonly change_due: boolean;
}

/** Has either an overview or, if that failed a check, a warning. */
export interface ReadRow extends Omit<Row, "envelopes" | "key" | "overview"> {
  readonly overview?: Overview;
  readonly warning?: string;
}

export function addEnvelopes({ keyring }: Keys, { id, envelopes }: StoredEntry): void {
  keyring.add(envelopes.map((envelope) => ({ ...envelope, kind: "entry", subject: id })));
}

export function newestKey(keys: Keys, entry: Pick<StoredEntry, "id" | "vault">): Key {
  return keys.keyring.newest({ kind: "entry", subject: entry.id }, keys.vault(entry.vault));
}

function read(keys: Keys, row: Row): ReadRow {
  const { id, vault, folder, type, tags, number, updated_at, change_due } = row;
  addEnvelopes(keys, row);
  try {
    const overview = readOverview(keys.reading(vault), keys.vault(vault), { entry: id, type, number }, row);
    return { id, vault, folder, type, tags, number, updated_at, change_due, overview };
  } catch (error) {
    if (!(error instanceof Untrusted)) throw error;
    return { id, vault, folder, type, tags, number, updated_at, change_due, warning: error.message };
  }
}

export async function readRows(rows: readonly Row[]): Promise<ReadRow[]> {
  const keys = await loadKeys();
  const first = rows.map((row) => read(keys, row));
  if (first.every(({ overview }) => overview)) return first;
  // The row may simply be newer than the keys at hand.
  const fresh = await reloadKeys();
  return rows.map((row, index) => (first[index]?.overview ? first[index] : read(fresh, row)));
}

/** Leaves out those that the user cannot read. */
export async function fetchRows(ids: readonly string[]): Promise<Row[]> {
  const rows: Row[] = [];
  for (const entries of batches(ids))
    rows.push(...(await api.post<Row[]>("/v1/entries/overviews", { entries })));
  return rows;
}

/** Where these entries are now, and their newest keys. */
export async function currentKeys(keys: Keys, ids: readonly string[]): Promise<{ row: Row; key: Key }[]> {
  const rows = await fetchRows(ids);
  const wanted = new Set(ids);
  if (rows.length !== wanted.size || !rows.every(({ id }) => wanted.delete(id))) {
    throw new Untrusted("An entry is gone, or you no longer have access to it.");
  }
  return rows.map((row) => {
    addEnvelopes(keys, row);
    return { row, key: newestKey(keys, row) };
  });
}
