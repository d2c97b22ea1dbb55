import { box, unbox } from "./box.ts";
import {
  ciphertextFromBase64,
  concat,
  equal,
  fromBase64,
  fromHex,
  ofLength,
  toBase64,
  toHex,
} from "./bytes.ts";
import { KEY_BYTES, mac } from "./derive.ts";
import { Untrusted } from "./errors.ts";
import { body, context, type Field, FORMAT_VERSION, frame } from "./frame.ts";
import { ENC_BYTES, hpkeOpen, hpkeSeal } from "./hpke.ts";
import {
  type Generation,
  isPrincipal,
  KEY_ID_BYTES,
  Key,
  type KeyRecord,
  type Kind,
  type PublicKeys,
  sameSubject,
} from "./key.ts";
import { SIGNATURE_BYTES, sign, verify } from "./signature.ts";

/** One key encrypted for another, as it travels in JSON. */
export interface Envelope extends Generation {
  readonly key: string;
  readonly holder: string;
  readonly blob: string;
}

/** Finds the public keys of a certified sender, or throws. */
export type SenderLookup = (keyId: string) => PublicKeys;

const WRAPPED_BASE64_LENGTH = 100;
const HPKE_END = KEY_ID_BYTES + ENC_BYTES + KEY_BYTES + 16;
const PROOF_END = HPKE_END + KEY_BYTES;

const SEALED_HOLDERS: Partial<Record<Kind, readonly Kind[]>> = {
  admins: ["user", "invite"],
  managers: ["user", "invite", "admins"],
  group: ["user", "service", "invite", "managers"],
};

export function isWrapped(envelope: Envelope): boolean {
  return envelope.blob.length === WRAPPED_BASE64_LENGTH;
}

/** The record of the key that an envelope says it holds. */
export function contentOf({ key, kind, subject, generation }: Envelope): KeyRecord {
  return { id: key, kind, subject, generation };
}

function mayWrap(key: Generation, holder: Generation): boolean {
  if (sameSubject(key, holder)) return holder.generation === key.generation + 1;
  if (key.kind === "personal") return holder.kind === "user";
  const holderIsContainer = holder.kind === "personal" || holder.kind === "vault" || holder.kind === "folder";
  return holderIsContainer && (key.kind === "folder" || key.kind === "entry");
}

function maySeal(key: Generation, holder: Generation): boolean {
  if (isPrincipal(key.kind)) return SEALED_HOLDERS[key.kind]?.includes(holder.kind) ?? false;
  return key.kind !== "personal" && isPrincipal(holder.kind);
}

/**
 * Whether this can be an emergency envelope. It is apart from `maySeal`, so that no ordinary path makes or
 * accepts one.
 */
function mayEntrust(key: Generation, holder: Generation): boolean {
  return key.kind === "personal" && holder.kind === "user";
}

function requireAllowed(allowed: boolean, key: Generation, holder: Generation): void {
  if (!allowed) throw new Untrusted(`A ${key.kind} key cannot come from a ${holder.kind} key in this way.`);
}

function place(key: KeyRecord, holder: KeyRecord): Field[] {
  return [key.id, holder.id, key.kind, key.subject, key.generation];
}

function toEnvelope({ id, kind, subject, generation }: Key, holder: KeyRecord, blob: Uint8Array): Envelope {
  return { key: id, kind, subject, generation, holder: holder.id, blob: toBase64(blob) };
}

function recognise(expected: KeyRecord, secret: Uint8Array): Key {
  const key = new Key(expected, secret);
  if (key.id !== expected.id) throw new Untrusted("The envelope holds another key than it should.");
  return key;
}

/** Encrypts `key` under the secret of `holder`, such as an entry's key under its folder's. */
export function wrap(key: Key, holder: Key): Envelope {
  requireAllowed(mayWrap(key, holder), key, holder);
  const blob = box(holder.derive("wrap"), key.secret, context("wrapped", ...place(key, holder)));
  return toEnvelope(key, holder, blob);
}

/** Opens what `wrap` made. Throws unless it holds the expected key. */
export function unwrap(expected: KeyRecord, holder: Key, blob: string): Key {
  requireAllowed(mayWrap(expected, holder), expected, holder);
  const bound = context("wrapped", ...place(expected, holder));
  return recognise(expected, unbox(holder.derive("wrap"), ciphertextFromBase64(blob), bound));
}

function possession(key: Key, info: Uint8Array, hpke: Uint8Array): Uint8Array {
  return mac(key.derive("possession"), frame(info, hpke));
}

/** Encrypts `key` for the public key of `holder`, and signs that as `sender`. */
export function seal(key: Key, holder: PublicKeys, sender: Key): Envelope {
  requireAllowed(maySeal(key, holder), key, holder);
  return sealAndSign(key, holder, sender);
}

export function sealForEmergency(key: Key, contact: PublicKeys, owner: Key): Envelope {
  requireAllowed(mayEntrust(key, contact), key, contact);
  return sealAndSign(key, contact, owner);
}

function sealAndSign(key: Key, holder: PublicKeys, sender: Key): Envelope {
  const info = context("sealed", ...place(key, holder), sender.id);
  const hpke = hpkeSeal(holder.sealingPublic, info, key.secret);
  const proof = possession(key, info, hpke);
  const signature = sign(sender, frame(info, hpke, proof));
  return toEnvelope(key, holder, concat(FORMAT_VERSION, fromHex(sender.id), hpke, proof, signature));
}

interface SignedParts {
  readonly info: Uint8Array;
  readonly hpke: Uint8Array;
  readonly proof: Uint8Array;
}

function verifySender(key: KeyRecord, holder: KeyRecord, blob: string, senders: SenderLookup): SignedParts {
  const rest = ofLength(body(fromBase64(blob), 0), PROOF_END + SIGNATURE_BYTES, "The envelope");
  const sender = senders(toHex(rest.subarray(0, KEY_ID_BYTES)));
  const info = context("sealed", ...place(key, holder), sender.id);
  const hpke = rest.subarray(KEY_ID_BYTES, HPKE_END);
  const proof = rest.subarray(HPKE_END, PROOF_END);
  verify(sender.signingPublic, frame(info, hpke, proof), rest.subarray(PROOF_END));
  return { info, hpke, proof };
}

function verifyProof(key: Key, { info, hpke, proof }: SignedParts): void {
  if (!equal(proof, possession(key, info, hpke))) {
    throw new Untrusted("The envelope was made by someone who did not hold the key.");
  }
}

function only(owner: PublicKeys): SenderLookup {
  return (keyId) => {
    if (keyId !== owner.id) throw new Untrusted("This emergency key does not come from the vault’s owner.");
    return owner;
  };
}

/** Opens what `seal` made. Throws unless it holds the expected key and a certified sender signed it. */
export function unseal(expected: KeyRecord, holder: Key, blob: string, senders: SenderLookup): Key {
  requireAllowed(maySeal(expected, holder), expected, holder);
  return decrypt(expected, holder, verifySender(expected, holder, blob, senders));
}

export function unsealInEmergency(expected: KeyRecord, contact: Key, blob: string, owner: PublicKeys): Key {
  requireAllowed(mayEntrust(expected, contact) && owner.subject !== contact.subject, expected, contact);
  return decrypt(expected, contact, verifySender(expected, contact, blob, only(owner)));
}

function decrypt(expected: KeyRecord, holder: Key, parts: SignedParts): Key {
  const key = recognise(expected, hpkeOpen(holder.sealingPair.privateKey, parts.info, parts.hpke));
  verifyProof(key, parts);
  return key;
}

/** Checks, without opening it, that an envelope for someone else was made by a holder of `key`. */
export function verifySealed(key: Key, holder: KeyRecord, blob: string, senders: SenderLookup): void {
  requireAllowed(maySeal(key, holder), key, holder);
  verifyProof(key, verifySender(key, holder, blob, senders));
}

/**
 * Checks, without opening it, that the vault's owner made an emergency envelope. Holding the key is not
 * enough, since a contact who was let in does too.
 */
export function verifyEntrusted(key: Key, contact: KeyRecord, blob: string, owner: PublicKeys): void {
  requireAllowed(mayEntrust(key, contact), key, contact);
  verifyProof(key, verifySender(key, contact, blob, only(owner)));
}
