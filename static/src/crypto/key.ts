import { ofLength, randomBytes, toHex } from "./bytes.ts";
import { derive, KEY_BYTES, type Label, sha256 } from "./derive.ts";
import { context } from "./frame.ts";
import { sodium } from "./sodium.ts";

export const KEY_ID_BYTES = 16;

const PRINCIPAL_KINDS = ["user", "service", "invite", "group", "admins", "managers"] as const;
const RESOURCE_KINDS = ["personal", "vault", "folder", "entry"] as const;

export type PrincipalKind = (typeof PRINCIPAL_KINDS)[number];
export type ResourceKind = (typeof RESOURCE_KINDS)[number];
export type Kind = PrincipalKind | ResourceKind;

// These holders follow from the kind of key alone, so no envelope has to vouch for them.
export const ALWAYS_HELD_BY: Partial<Record<Kind, Kind>> = {
  vault: "admins",
  managers: "admins",
  group: "managers",
};

export interface Subject {
  readonly kind: Kind;
  readonly subject: string;
}

export interface Generation extends Subject {
  readonly generation: number;
}

/** What anyone may know of a key. */
export interface KeyRecord extends Generation {
  readonly id: string;
}

/** A principal's public keys: from its certificate, or from the key itself. */
export interface PublicKeys extends KeyRecord {
  readonly signingPublic: Uint8Array;
  readonly sealingPublic: Uint8Array;
}

interface Pair {
  readonly publicKey: Uint8Array;
  readonly privateKey: Uint8Array;
}

export function isPrincipal(kind: string): kind is PrincipalKind {
  return PRINCIPAL_KINDS.some((known) => known === kind);
}

export function isKind(kind: string): kind is Kind {
  return isPrincipal(kind) || RESOURCE_KINDS.some((known) => known === kind);
}

export function subjectName({ kind, subject }: Subject): string {
  return `${kind}:${subject}`;
}

export function sameSubject(left: Subject, right: Subject): boolean {
  return left.kind === right.kind && left.subject === right.subject;
}

export function sameKey(left: KeyRecord, right: KeyRecord): boolean {
  return left.id === right.id && left.generation === right.generation && sameSubject(left, right);
}

/**
 * The id of a principal's key. It is a hash of the public keys, so that no certificate can lend a known id to
 * others.
 */
export function principalId(signingPublic: Uint8Array, sealingPublic: Uint8Array): string {
  return toHex(sha256(context("principal", signingPublic, sealingPublic)).subarray(0, KEY_ID_BYTES));
}

/** A secret key. A principal's also yields its pairs for signing and sealing. */
export class Key implements PublicKeys {
  readonly id: string;
  readonly kind: Kind;
  readonly subject: string;
  readonly generation: number;
  // Private, so that serialising a key by mistake yields only its record.
  readonly #secret: Uint8Array;
  readonly #derived: Partial<Record<Label, Uint8Array>> = {};
  #signingPair: Pair | undefined;
  #sealingPair: Pair | undefined;

  constructor({ kind, subject, generation }: Generation, secret: Uint8Array) {
    this.#secret = ofLength(secret, KEY_BYTES, "The key");
    this.id = isPrincipal(kind)
      ? principalId(this.signingPublic, this.sealingPublic)
      : toHex(derive(secret, "id").slice(0, KEY_ID_BYTES));
    this.kind = kind;
    this.subject = subject;
    this.generation = generation;
  }

  static generate(kind: Kind, subject: string, generation = 1): Key {
    return new Key({ kind, subject, generation }, randomBytes(KEY_BYTES));
  }

  get secret(): Uint8Array {
    return this.#secret;
  }

  get record(): KeyRecord {
    return { id: this.id, kind: this.kind, subject: this.subject, generation: this.generation };
  }

  derive(label: Label): Uint8Array {
    this.#derived[label] ??= derive(this.#secret, label);
    return this.#derived[label];
  }

  get signingPair(): Pair {
    this.#signingPair ??= sodium.crypto_sign_seed_keypair(this.derive("signing"));
    return this.#signingPair;
  }

  get sealingPair(): Pair {
    this.#sealingPair ??= sodium.crypto_kem_xwing_seed_keypair(this.derive("sealing"));
    return this.#sealingPair;
  }

  get signingPublic(): Uint8Array {
    return this.signingPair.publicKey;
  }

  get sealingPublic(): Uint8Array {
    return this.sealingPair.publicKey;
  }
}
