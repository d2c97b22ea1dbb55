// An entry as lists carry it: its overview, and the envelopes of its key.
import type { EntryType, Overview } from "../crypto/content.ts";
import { unwrap } from "../crypto/envelope.ts";
import { Untrusted, unlessUntrusted } from "../crypto/errors.ts";
import type { Key, Subject } from "../crypto/key.ts";
import { decryptOverview, readOverview } from "../crypto/version.ts";
import { api, batches } from "./api.ts";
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

/** A decrypted row. It has either an overview or, if that failed a check, a warning. */
export interface ReadRow extends Omit<Row, "envelopes" | "key" | "overview"> {
  readonly overview?: Overview;
  readonly warning?: string;
}

export function addEnvelopes({ keyring }: Keys, { id, envelopes }: StoredEntry): void {
  keyring.add(envelopes.map((envelope) => ({ ...envelope, kind: "entry", subject: id })));
}

/** An entry's key, to write under or to pass on. Throws `NeedsRekeying`, which `rekeyingFirst` answers. */
export function entryKey(keys: Keys, row: Row): Key {
  addEnvelopes(keys, row);
  const key = keys.keyring.newest({ kind: "entry", subject: row.id }, keys.vault(row.vault));
  return keys.upToDate(key, row.vault, keys.container(row));
}

class RowReader {
  readonly #containerKeys = new Map<string, Key | undefined>();

  constructor(readonly keys: Keys) {}

  read(row: Row): ReadRow {
    const { id, vault, folder, type, tags, number, updated_at, change_due } = row;
    try {
      const overview = unlessUntrusted(() => this.#directly(row)) ?? this.#throughKeyring(row);
      return { id, vault, folder, type, tags, number, updated_at, change_due, overview };
    } catch (error) {
      if (!(error instanceof Untrusted)) throw error;
      return { id, vault, folder, type, tags, number, updated_at, change_due, warning: error.message };
    }
  }

  /**
   * Decrypts the usual row, whose first key lies under its container's. It skips the keyring, which is slow
   * to keep thousands of keys.
   */
  #directly({ id, vault, folder, type, number, key, overview, envelopes }: Row): Overview | undefined {
    const [envelope] = envelopes;
    if (envelopes.length !== 1 || envelope?.generation !== 1) return undefined;
    const holder = this.#containerKey(vault, folder, envelope.holder);
    if (!holder) return undefined;
    const opened = unwrap({ id: key, kind: "entry", subject: id, generation: 1 }, holder, envelope.blob);
    return decryptOverview(opened, { entry: id, type, number }, overview);
  }

  #containerKey(vault: string, folder: string | null, id: string): Key | undefined {
    const name = `${vault} ${folder} ${id}`;
    if (!this.#containerKeys.has(name)) {
      const top = this.keys.vault(vault);
      const container = this.keys.container({ vault, folder });
      this.#containerKeys.set(
        name,
        unlessUntrusted(() => this.keys.reading(vault).key(container, id, top)),
      );
    }
    return this.#containerKeys.get(name);
  }

  /** Decrypts the row of an entry that is shared by itself, was re-keyed, or lay in a folder that is gone. */
  #throughKeyring(row: Row): Overview {
    const { id, vault, type, number } = row;
    addEnvelopes(this.keys, row);
    return readOverview(this.keys.reading(vault), this.keys.vault(vault), { entry: id, type, number }, row);
  }
}

/** Decrypts the overviews of rows. One that fails a check gets a warning in its place. */
export async function readRows(rows: readonly Row[]): Promise<ReadRow[]> {
  const reader = new RowReader(await loadKeys());
  const first = rows.map((row) => reader.read(row));
  if (first.every(({ overview }) => overview)) return first;
  // The row may simply be newer than the keys at hand.
  const again = new RowReader(await reloadKeys());
  return rows.map((row, index) => (first[index]?.overview ? first[index] : again.read(row)));
}

/** Fetches the rows of these entries, leaving out those that the user cannot read. */
export async function fetchRows(ids: readonly string[]): Promise<Row[]> {
  const rows: Row[] = [];
  for (const entries of batches(ids))
    rows.push(...(await api.read<Row[]>("/v1/entries/overviews", { entries })));
  return rows;
}

/** Loads the earlier keys of those entries whose newest must unwrap down to one that this device has seen. */
export async function loadEarlierKeys(keys: Keys, subjects: readonly Subject[]): Promise<void> {
  const seen = subjects.filter((each) => each.kind === "entry" && keys.memory.recall(each));
  for (const row of await fetchRows(seen.map(({ subject }) => subject))) addEnvelopes(keys, row);
}

/** Fetches the rows of these entries, and throws if any is missing. */
export async function currentRows(ids: readonly string[]): Promise<Row[]> {
  const rows = await fetchRows(ids);
  const wanted = new Set(ids);
  if (rows.length !== wanted.size || !rows.every(({ id }) => wanted.delete(id))) {
    throw new Untrusted("An entry is gone, or you no longer have access to it.");
  }
  return rows;
}
