// What one device has seen of a team's keys and entries, which exposes a server that goes back to older ones.
// It holds ids, numbers and hashes, and no secret.
import { toHex, utf8 } from "./bytes.ts";
import { sha256 } from "./derive.ts";
import { Untrusted } from "./errors.ts";
import { type KeyRecord, type Subject, subjectName } from "./key.ts";

export interface Seen {
  /** A key's generation or, for an entry, the number of its newest version. Otherwise 0. */
  readonly number: number;
  /** Absent where only the generation is known. */
  readonly id?: string;
}

/** What was seen of each subject, by its name. A `Map` will do. */
export interface SeenByName {
  get(name: string): Seen | undefined;
  set(name: string, seen: Seen): unknown;
}

/**
 * Thrown when a key does not follow from the one that this device has seen. A restored backup looks the same.
 */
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
    readonly certified: SeenByName = new Map(),
    /** The newest key that was opened of each vault, folder, group and role. */
    private readonly held: SeenByName = new Map(),
    /** The entries that were viewed or changed. */
    private readonly entries: SeenByName = new Map(),
    /** The vault of each entry that was seen in a personal vault, or that this device took out of one. */
    private readonly homes: SeenByName = new Map(),
    /** Whose each address was when something was sealed for it, and which subject is the admins. */
    private readonly owners: SeenByName = new Map(),
  ) {}

  recall(subject: Subject): Seen | undefined {
    return (subject.kind === "entry" ? this.entries : this.held).get(subjectName(subject));
  }

  /**
   * Remembers a key as the newest. It must be one that this device made, or that follows from the remembered
   * one.
   */
  noteKey(key: KeyRecord): void {
    if (key.kind === "entry") this.noteVersion(key.subject, 0, key.id);
    else this.held.set(subjectName(key), { number: key.generation, id: key.id });
  }

  noteVersion(entry: string, number: number, key: string): void {
    const name = subjectName({ kind: "entry", subject: entry });
    this.entries.set(name, { number: Math.max(number, this.entries.get(name)?.number ?? 0), id: key });
  }

  homeOf(entry: string): string | undefined {
    return this.homes.get(entry)?.id;
  }

  noteHome(entry: string, vault: string): void {
    this.homes.set(entry, { number: 0, id: vault });
  }

  ownerOf(address: string): string | undefined {
    return this.owners.get(hashed(address))?.id;
  }

  noteAddress(address: string, owner: string): void {
    this.owners.set(hashed(address), { number: 0, id: owner });
  }

  /**
   * Whether this is the first subject that was seen for the admins key, which it notes. The root names no
   * subject, so a former Admin could certify another.
   */
  isTheAdmins(subject: string): boolean {
    const first = this.owners.get("admins");
    if (!first) this.owners.set("admins", { number: 0, id: subject });
    return !first || first.id === subject;
  }
}

/** Hashes an address, so that what outlives signing out does not list the team's. */
function hashed(address: string): string {
  return toHex(sha256(utf8(address)));
}
