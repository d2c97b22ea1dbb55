// What the last import in this tab made. It holds nothing that is encrypted, so it outlives a reload and a lock.
import { loadPlaces } from "../client/places.ts";
import { type EntryState, statesOf } from "../client/trash.ts";
import type { NewFolder } from "../client/vaults.ts";

/** An entry as the import stores it: its folder or vault, how many versions it has, and its tags. */
export type AsImported = readonly [place: string, versions: number, tags: readonly string[]];

export interface ImportRecord {
  /** Tells the file from another. */
  source: string;
  /** Of the page that shows the destination. */
  address: string;
  /** Entries and folders are noted before they are sent, since an answer can get lost. */
  entries: Record<string, AsImported>;
  folders: NewFolder[];
  /** How many entries are known to have arrived, and how many complete the import. */
  stored: number;
  expected: number;
  foldersMade: number;
  /** Whether there is something to undo, which a half-stored entry is too. */
  leftTraces: boolean;
  /** While it is "uncounted", more may have arrived than is known. */
  stage: "uncounted" | "stopped" | "finished" | "undoing";
}

export const sourceOf = ({ name, size }: File): string => `${size} ${name}`;

export class Journal {
  private readonly name: string;
  record?: ImportRecord;

  constructor(user: string) {
    this.name = `argon.import.${user}`;
    this.record = JSON.parse(sessionStorage.getItem(this.name) ?? "null") ?? undefined;
  }

  get isInterrupted(): boolean {
    return this.record?.stage === "uncounted" || this.record?.stage === "stopped";
  }

  /** An import that completes an interrupted one of the same file is counted and undone together with it. */
  begin(source: string, address: string): void {
    if (this.isInterrupted && this.record?.source === source && this.record.address === address) return;
    const nothing = { entries: {}, folders: [], stored: 0, expected: 0, foldersMade: 0, leftTraces: false };
    this.record = { source, address, ...nothing, stage: "stopped" };
    this.note({});
  }

  note(change: Partial<ImportRecord>): void {
    this.record &&= { ...this.record, ...change };
    // With the storage full, Undo lasts as long as the page, and no older record comes back after it.
    sessionStorage.removeItem(this.name);
    try {
      if (this.record) sessionStorage.setItem(this.name, JSON.stringify(this.record));
    } catch {}
  }

  forget(): void {
    this.record = undefined;
    this.note({});
  }

  /** Asks the server which of the entries exist, in the trash or not. */
  states(): Promise<EntryState[]> {
    return statesOf(Object.keys(this.record?.entries ?? {}));
  }

  /** Whether all of an entry's versions have arrived. A very long history is sent one version at a time. */
  isWhole({ id, number }: EntryState): boolean {
    return number >= (this.record?.entries[id]?.[1] ?? 1);
  }

  /** Asks the server how far an interrupted import got. That may be all the way. */
  async recount(): Promise<void> {
    const { record } = this;
    if (!record || !this.isInterrupted) return;
    const [states, { folders }] = await Promise.all([this.states(), loadPlaces()]);
    if (record !== this.record) return;
    const stored = states.filter((state) => this.isWhole(state)).length;
    const foldersMade = record.folders.filter(({ id }) => folders.has(id)).length;
    this.note({
      stored,
      foldersMade,
      leftTraces: states.length + foldersMade > 0,
      stage: stored > 0 && stored >= record.expected ? "finished" : "stopped",
    });
  }
}
