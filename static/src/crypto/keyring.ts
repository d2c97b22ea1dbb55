import type { Certificate } from "./certificate.ts";
import {
  contentOf,
  type Envelope,
  isWrapped,
  unseal,
  unsealInEmergency,
  unwrap,
  verifyEntrusted,
  verifySealed,
} from "./envelope.ts";
import { Untrusted, unlessUntrusted } from "./errors.ts";
import {
  isPrincipal,
  type Key,
  type KeyRecord,
  type Kind,
  type PublicKeys,
  type Subject,
  sameKey,
  sameSubject,
  subjectName,
} from "./key.ts";
import { type Chosen, NOT_PINNED, type Trust } from "./trust.ts";

const NOT_REACHED = "You have no key for this. Someone who manages it can share it with you again.";
const SUCCEEDS_ITSELF: readonly Kind[] = ["group", "admins", "managers"];

/** Has no key to write under. */
export type ReadingKeys = Pick<Keyring, "key" | "author">;

/** The keys that a user can reach. Each is opened when first needed, and kept in memory only. */
export class Keyring {
  #envelopes = new Map<string, Envelope[]>();
  readonly #newest = new Map<string, KeyRecord>();
  readonly #opened = new Map<string, Key>();
  /** The holder of each wrapped envelope that has been seen to open. */
  readonly #wrappedUnder = new WeakMap<Envelope, Key>();

  /** `also` are keys that come in no ordinary envelope: an invite's, or an entrusted vault's. */
  constructor(
    readonly user: Key,
    readonly trust: Trust,
    also: readonly Key[] = [],
  ) {
    for (const key of [user, ...also]) this.#opened.set(key.id, key);
  }

  add(envelopes: readonly Envelope[]): void {
    for (const envelope of envelopes) {
      const known = this.#envelopes.get(envelope.key);
      if (!known) this.#envelopes.set(envelope.key, [envelope]);
      else if (!known.some(({ blob }) => blob === envelope.blob)) known.push(envelope);
      const name = subjectName(envelope);
      if (envelope.generation > (this.#newest.get(name)?.generation ?? 0)) {
        this.#newest.set(name, contentOf(envelope));
      }
    }
  }

  /** Whether any envelope of this subject has arrived. It may still fail to open. */
  has(subject: Subject): boolean {
    return this.#newest.has(subjectName(subject));
  }

  /** One key of a subject, to read with. `vault` is where the user takes the subject to be. */
  key(subject: Subject, id: string, vault?: Subject): Key {
    const key = this.#open(id, new Set());
    if (!sameSubject(key, subject)) throw new Untrusted("The key belongs to something else.");
    if (vault?.kind === "personal" && !this.#comesDown(key, (above) => sameSubject(above, vault))) {
      throw new Untrusted("The key does not come from this personal vault: someone else may know it.");
    }
    return key;
  }

  /** The only key to write under: an older one is no fallback, because others may still hold it. */
  newest(subject: Subject, vault?: Subject): Key {
    const record = this.#newest.get(subjectName(subject));
    if (!record) throw new Untrusted(NOT_REACHED);
    const key = this.key(subject, record.id, vault);
    if (!sameKey(key, record)) throw new Untrusted("The newest key for this does not open.");
    if (isPrincipal(key.kind) && this.trust.recipient(subject).id !== key.id) {
      throw new Untrusted(NOT_REACHED);
    }
    return key;
  }

  /** Opens someone else's personal vault in a keyring of its own, so that this one never holds its keys. */
  entrusted(vault: string, owner: Chosen): ReadingKeys {
    const sender = this.trust.chosenRecipient(owner);
    const record = this.#newest.get(subjectName({ kind: "personal", subject: vault }));
    const envelope = record && this.#envelopes.get(record.id)?.find(({ holder }) => holder === this.user.id);
    if (!record || !envelope) throw new Untrusted(NOT_REACHED);
    const key = unsealInEmergency(record, this.user, envelope.blob, sender);
    const apart = new Keyring(this.user, this.trust, [key]);
    apart.#envelopes = this.#envelopes;
    return apart;
  }

  /** Whether this is the key of one of the user's personal vaults, or comes down from one. */
  isPersonal(key: Key): boolean {
    return this.#comesDown(key, ({ kind }) => kind === "personal");
  }

  /** The public keys of whoever may have signed an envelope or a version. One's own need no certificate. */
  readonly author = (keyId: string): PublicKeys =>
    keyId === this.user.id ? this.user : this.trust.author(keyId);

  /** Throws unless wrapped envelopes alone lead from `parent` to `key`. */
  requireBelow(key: Key, parent: Key): void {
    if (!this.#comesDown(key, (above) => above.id === parent.id)) {
      throw new Untrusted("The server names a parent that this key does not come from.");
    }
  }

  /** Whether a holder of `key` sealed it for `recipient`: proof that someone entitled chose them. */
  isSealedFor(key: Key, recipient: Certificate): boolean {
    const vouches = ({ holder: id, blob }: Envelope): boolean => {
      const holder = this.trust.certificate(id);
      if (!sameSubject(holder, recipient)) return false;
      // A person's earlier key may have been lost or stolen, and a reset account starts afresh.
      if (id !== recipient.id && !SUCCEEDS_ITSELF.includes(holder.kind)) return false;
      if (key.kind === "personal") verifyEntrusted(key, holder, blob, this.user);
      else verifySealed(key, holder, blob, this.author);
      return true;
    };
    return (this.#envelopes.get(key.id) ?? []).some((envelope) => unlessUntrusted(() => vouches(envelope)));
  }

  requireSealedFor(key: Key, recipient: Certificate): void {
    if (!this.isSealedFor(key, recipient)) {
      throw new Untrusted(
        `The server says that ${recipient.name} has access, but nobody shared this with them.`,
      );
    }
  }

  #open(id: string, tried: Set<string>): Key {
    const opened = this.#opened.get(id);
    if (opened) return opened;
    let failure: Untrusted | undefined;
    if (!tried.has(id)) {
      tried.add(id);
      for (const envelope of this.#envelopes.get(id) ?? []) {
        try {
          const key = this.#openEnvelope(envelope, this.#open(envelope.holder, tried));
          this.#opened.set(id, key);
          return key;
        } catch (error) {
          if (!(error instanceof Untrusted)) throw error;
          // A failed check says more than a path that is simply not ours.
          if (error.message !== NOT_REACHED) failure = error;
        }
      }
    }
    throw failure ?? new Untrusted(NOT_REACHED);
  }

  #openEnvelope(envelope: Envelope, holder: Key): Key {
    const wrapped = isWrapped(envelope);
    if (!wrapped && !this.trust.pinned.root) {
      throw new Untrusted(NOT_PINNED);
    }
    const key = wrapped
      ? unwrap(contentOf(envelope), holder, envelope.blob)
      : unseal(contentOf(envelope), holder, envelope.blob, this.author);
    if (isPrincipal(key.kind)) this.#requireCertified(key);
    if (wrapped) this.#wrappedUnder.set(envelope, holder);
    return key;
  }

  #requireCertified(key: Key): void {
    if (!sameKey(this.trust.certificate(key.id), key)) {
      throw new Untrusted("The key does not match its certificate.");
    }
  }

  #comesDown(key: Key, isSource: (above: Key) => boolean, seen = new Set<string>()): boolean {
    if (isSource(key)) return true;
    if (seen.has(key.id)) return false;
    seen.add(key.id);
    return (this.#envelopes.get(key.id) ?? []).filter(isWrapped).some((envelope) => {
      const holder = this.#wrappedUnder.get(envelope) ?? unlessUntrusted(() => this.#holderOf(key, envelope));
      return holder !== undefined && this.#comesDown(holder, isSource, seen);
    });
  }

  #holderOf(key: Key, envelope: Envelope): Key {
    const holder = this.#open(envelope.holder, new Set());
    unwrap(key, holder, envelope.blob);
    this.#wrappedUnder.set(envelope, holder);
    return holder;
  }
}
