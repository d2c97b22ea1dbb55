// The keys that the user can reach, as last fetched, and the certificates of others.
import { fromBase64 } from "../crypto/bytes.ts";
import type { Certificate } from "../crypto/certificate.ts";
import { type Envelope, seal } from "../crypto/envelope.ts";
import { Untrusted } from "../crypto/errors.ts";
import type { Key, Subject } from "../crypto/key.ts";
import { Keyring, type ReadingKeys } from "../crypto/keyring.ts";
import { type Memory, RolledBack } from "../crypto/memory.ts";
import type { Chosen, Trust } from "../crypto/trust.ts";
import { api, hasCode } from "./api.ts";
import { Bundle } from "./bundle.ts";
import type { Place } from "./places.ts";
import { reportRollback } from "./restores.ts";
import { onLock, type Session, session } from "./session.ts";

export interface Certificates {
  readonly certificates: readonly string[];
  readonly profiles: readonly string[];
}

export interface KeyMaterial extends Certificates {
  readonly envelopes: readonly Envelope[];
}

interface Vault {
  readonly id: string;
  readonly personal: boolean;
  readonly owner: string;
  readonly entrusted_by: { readonly name: string; readonly address: string } | null;
}

interface Places {
  readonly vaults: readonly Vault[];
  readonly folders: readonly { readonly id: string; readonly vault: string }[];
}

/** A person, group or service account, as the user saw it when choosing it. */
export interface Target extends Chosen {
  readonly kind: "user" | "group" | "service" | "admins";
}

/** Thrown when a folder's or an entry's key hangs from one that was replaced, and so must be replaced too. */
export class NeedsRekeying extends Untrusted {
  constructor(readonly subject: string) {
    super(
      "Someone who lost access may know the key for this, and it could not be replaced. " +
        "Nothing was changed. Ask an Admin to re-key the vault.",
    );
  }
}

const MOST_ATTEMPTS = 4;
const SYSTEM_GROUP_NAME = "system-admins";

export function addCertificates(trust: Trust, { certificates, profiles }: Certificates): void {
  trust.add(certificates.map(fromBase64));
  trust.addProfiles(profiles.map(fromBase64));
}

export function addMaterial(keyring: Keyring, material: KeyMaterial): void {
  addCertificates(keyring.trust, material);
  keyring.add(material.envelopes);
}

/** The user's keys, vaults and folders, as fetched at one moment. Get it from `withKeys`. */
export class Keys {
  readonly me: Session["me"];
  readonly user: Key;
  readonly keyring: Keyring;
  readonly trust: Trust;
  readonly memory: Memory;
  readonly device: Session["device"];
  readonly #personal: Set<string>;
  readonly #vaultOfFolder: Map<string, string>;
  readonly #entrusted = new Map<string, { owner: Chosen; keys?: ReadingKeys }>();

  constructor({ me, user, memory, device }: Session, keyring: Keyring, { vaults, folders }: Places) {
    this.me = me;
    this.user = user;
    this.keyring = keyring;
    this.trust = keyring.trust;
    this.memory = memory;
    this.device = device;
    this.#personal = new Set(vaults.filter(({ personal }) => personal).map(({ id }) => id));
    this.#vaultOfFolder = new Map(folders.map(({ id, vault }) => [id, vault]));
    for (const { id, owner, entrusted_by: shown } of vaults) {
      if (shown) this.#entrusted.set(id, { owner: { ...shown, kind: "user", subject: owner } });
    }
  }

  /** The keys to read a vault's entries with. */
  reading(vault: string): ReadingKeys {
    const entrusted = this.#entrusted.get(vault);
    if (!entrusted) return this.keyring;
    entrusted.keys ??= this.keyring.entrusted(vault, entrusted.owner);
    return entrusted.keys;
  }

  /** The subject of a vault's key: personal if the server, its envelopes or this device's memory say so. */
  vault(id: string): Subject {
    const personal: Subject = { kind: "personal", subject: id };
    const isPersonal = this.#personal.has(id) || this.keyring.has(personal) || this.memory.recall(personal);
    return isPersonal ? personal : { kind: "vault", subject: id };
  }

  isPersonal(vault: string | undefined): boolean {
    return vault !== undefined && this.vault(vault).kind === "personal";
  }

  /** The subject of the key that things in this place are wrapped under. */
  container({ vault, folder }: Place): Subject {
    return folder ? { kind: "folder", subject: folder } : this.vault(vault);
  }

  /** The key to wrap new things under. Throws `NeedsRekeying`, which `rekeyingFirst` answers. */
  place(place: Place): Key {
    return this.upToDate(this.keyring.newest(this.container(place), this.vault(place.vault)), place.vault);
  }

  /** Returns `key` if it hangs from the newest keys above it, and otherwise throws `NeedsRekeying`. */
  upToDate(key: Key, vault: string, parent?: Subject): Key {
    if (!this.keyring.hangsFromNewest(key, this.vault(vault), parent)) throw new NeedsRekeying(key.subject);
    return key;
  }

  /** Remembers a bundle's keys once the server has taken them, so that it cannot undo that unseen. */
  noteMade(bundle: Bundle): void {
    for (const key of bundle.keys) this.memory.noteKey(key);
  }

  vaultOf(folder: string): string {
    const vault = this.#vaultOfFolder.get(folder);
    if (!vault) throw new Untrusted("That folder is gone, or you have no access to it.");
    return vault;
  }

  get managers(): Key {
    return this.keyring.newest({ kind: "managers", subject: this.trust.pinned.team });
  }

  get admins(): Subject {
    return { kind: "admins", subject: this.trust.adminsId };
  }

  async fetchCertificates(wanted: { keys?: string[]; subjects?: string[] }): Promise<void> {
    addCertificates(this.trust, await api.read<Certificates>("/v1/certificates", wanted));
  }

  /**
   * The certificate to seal for, checked against what the user was shown. It is fetched each time, with that
   * of whoever had the address before, since the name or the key may have changed.
   */
  async recipient(target: Target): Promise<Certificate> {
    await this.fetchCertificates({
      subjects: [target.subject, this.memory.ownerOf(target.address ?? "") ?? target.subject],
    });
    const isAdmins = target.subject === this.trust.adminsId && target.name === SYSTEM_GROUP_NAME;
    if (!isAdmins) this.trust.chosenRecipient({ ...target, address: target.address || undefined });
    return this.keyring.recipient(isAdmins ? this.admins : target);
  }

  /** A bundle in which each key is sealed for `target`. */
  async sealedFor(target: Target, ...keys: Key[]): Promise<Bundle> {
    const recipient = await this.recipient(target);
    return new Bundle().add(...keys.map((key) => seal(key, recipient, this.user)));
  }
}

let loaded: { of: Promise<Session>; keys: Promise<Keys> } | undefined;

async function fetchKeys(resuming: Promise<Session>, isSecondTry = false): Promise<Keys> {
  const [of, material, places] = await Promise.all([
    resuming,
    api.get<KeyMaterial>("/v1/keys"),
    api.get<Places>("/v1/vaults"),
  ]);
  // A new keyring each time: envelopes that the server has taken away must not count as held.
  const keyring = new Keyring(of.user, of.trust, [], of.memory);
  addMaterial(keyring, material);
  if (!keyring.noteKeys()) {
    // Another tab may have seen newer keys while these were on their way.
    if (!isSecondTry) return fetchKeys(resuming, true);
    reportRollback();
  }
  await of.device.flush();
  return new Keys(of, keyring, places);
}

/** The user's keys, fetched once and then kept until they are expired or Argon locks. */
export async function loadKeys(): Promise<Keys> {
  const of = session();
  if (loaded?.of !== of) loaded = { of, keys: fetchKeys(of) };
  try {
    return await loaded.keys;
  } catch (error) {
    expireKeys();
    throw error;
  }
}

/** Makes the next `loadKeys` ask the server again. */
export function expireKeys(): void {
  loaded = undefined;
}

export function reloadKeys(): Promise<Keys> {
  expireKeys();
  return loadKeys();
}

/**
 * Runs `work` with the keys at hand, and again with fresh ones if those turn out to be behind.
 * It must therefore do nothing after its one change on the server. What it notes in the device's memory is
 * saved before this resolves.
 */
export async function withKeys<T>(work: (keys: Keys) => T | Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      const keys = await loadKeys();
      const result = await work(keys);
      await keys.device.flush();
      return result;
    } catch (error) {
      const mayBeBehind = error instanceof Untrusted ? attempt === 1 : hasCode(error, "keys_changed");
      if (!mayBeBehind && error instanceof RolledBack) reportRollback();
      if (!mayBeBehind || attempt === MOST_ATTEMPTS) throw error;
      expireKeys();
    }
  }
}

/** Runs `work` as `withKeys` does, with keys fetched just now. It is for changes to who holds what. */
export async function withFreshKeys<T>(work: (keys: Keys) => T | Promise<T>): Promise<T> {
  expireKeys();
  try {
    return await withKeys(work);
  } finally {
    expireKeys();
  }
}

onLock(expireKeys);
