// What one device has seen of a team's keys and entries, which exposes a server that goes back to older ones.
// It holds ids and numbers, and no secret.
import { Untrusted } from "./errors.ts";
import { type KeyRecord, type Subject, subjectName } from "./key.ts";

export interface Seen {
  /** A key's generation or, for an entry, the number of its newest version. */
  readonly number: number;
  /** Absent where only the generation is known. */
  readonly key?: string;
}

/** What was seen of each subject, by its `subjectName`. A `Map` will do. */
export interface Shelf {
  get(name: string): Seen | undefined;
  set(name: string, seen: Seen): unknown;
}

/** A key does not follow from the one that this device has seen. A restored backup looks the same. */
export class RolledBack extends Untrusted {
  constructor(what: string) {
    super(
      `The server offers an older key for ${what}, or another than this device has seen. ` +
        "If it was restored from a backup, accept that under Devices in your account. Otherwise tell an Admin.",
    );
  }
}

export class Memory {
  constructor(
    /** The newest certificate of each principal. */
    readonly certified: Shelf = new Map(),
    /** The newest key that was opened of each vault, folder, group and role. */
    private readonly held: Shelf = new Map(),
    /** The entries that were viewed or changed. */
    private readonly entries: Shelf = new Map(),
  ) {}

  recall(subject: Subject): Seen | undefined {
    return (subject.kind === "entry" ? this.entries : this.held).get(subjectName(subject));
  }

  /** For a key that this device made, or that is known to follow from the remembered one. */
  noteKey(key: KeyRecord): void {
    if (key.kind === "entry") this.noteVersion(key.subject, 0, key.id);
    else this.held.set(subjectName(key), { number: key.generation, key: key.id });
  }

  noteVersion(entry: string, number: number, key: string): void {
    const name = subjectName({ kind: "entry", subject: entry });
    this.entries.set(name, { number: Math.max(number, this.entries.get(name)?.number ?? 0), key });
  }
}
