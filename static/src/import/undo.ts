// What the last import in this tab made. Only ids are kept, so Undo outlives a reload and a lock.
import { api } from "../client/api.ts";
import { listEntries } from "../client/listing.ts";
import type { Progress } from "../client/places.ts";
import { loadPlaces } from "../client/places.ts";
import { rekeyAfterChange } from "../client/rekeying.ts";
import { trash } from "../vault/organizing.ts";

export interface ImportRecord {
  /** Noted before they are sent, since an answer can get lost. */
  entries: string[];
  folders: string[];
  stored: number;
  finished: boolean;
  /** Of the page that shows the destination. */
  address: string;
}

export class Journal {
  private readonly name: string;
  record?: ImportRecord;

  constructor(user: string) {
    this.name = `argon.last-import.${user}`;
    this.record = JSON.parse(sessionStorage.getItem(this.name) ?? "null") ?? undefined;
  }

  /** An import that completes an unfinished one is undone together with it. */
  begin(entries: string[], address: string): void {
    const before =
      this.record?.finished === false && this.record.address === address ? this.record : undefined;
    const all = new Set([...(before?.entries ?? []), ...entries]);
    this.record = { entries: [...all], folders: before?.folders ?? [], stored: 0, finished: false, address };
    this.note({});
  }

  note(change: Partial<ImportRecord>): void {
    this.record &&= { ...this.record, ...change };
    try {
      sessionStorage.setItem(this.name, JSON.stringify(this.record ?? null));
    } catch {
      // With the storage full, Undo lasts as long as the page.
    }
  }

  /** Returns how many entries went to the trash. A folder that has since gained other things stays. */
  async undo(progress: Progress): Promise<number> {
    const made = new Set([...(this.record?.entries ?? []), ...(this.record?.folders ?? [])]);
    const [rows, { folders }] = await Promise.all([listEntries(), loadPlaces()]);
    const imported = rows.filter(({ id }) => made.has(id));
    await trash(imported.map(({ id }) => id));

    const inUse = new Set<string>();
    const others = [...rows, ...[...folders.values()].map(({ id, parent }) => ({ id, folder: parent }))];
    for (const { folder } of others.filter(({ id }) => !made.has(id))) {
      for (let id = folder; id && !inUse.has(id); id = folders.get(id)?.parent ?? null) inUse.add(id);
    }
    const isSpare = (id: string | null) => id !== null && made.has(id) && !inUse.has(id);
    const topmost = [...folders.values()].filter(({ id, parent }) => isSpare(id) && !isSpare(parent));
    for (const [index, { id }] of topmost.entries()) {
      await api.delete(`/v1/folders/${id}`);
      progress((index + 1) / topmost.length);
    }
    if (topmost.length > 0) await rekeyAfterChange();
    this.record = undefined;
    this.note({});
    return imported.length;
  }
}
