import { box, unbox } from "./box.ts";
import { ciphertextFromBase64, concat, fromBase64, fromJson, toBase64, toJson } from "./bytes.ts";
import { type Content, type EntryType, type Overview, parseDetails, parseOverview } from "./content.ts";
import { sha256 } from "./derive.ts";
import { Untrusted } from "./errors.ts";
import { body, context, FORMAT_VERSION } from "./frame.ts";
import type { Key, Subject } from "./key.ts";
import type { ReadingKeys } from "./keyring.ts";
import { pad, unpad } from "./padding.ts";
import { SIGNATURE_BYTES, sign, verify } from "./signature.ts";

/** Which version is meant. Readers take it from what they asked for, never from the reply. */
export interface VersionId {
  readonly entry: string;
  readonly type: EntryType;
  readonly number: number;
}

/** A version as it travels in JSON. `key` and `author` are key ids. */
export interface Version {
  readonly secret_version: number;
  readonly key: string;
  readonly author: string;
  readonly overview: string;
  readonly details: string;
  readonly signature: string;
}

const BLOCKS = { overview: 128, details: 256 };
type Part = keyof typeof BLOCKS;

function partContext({ entry, type, number }: VersionId, part: Part): Uint8Array {
  return context("payload", entry, type, number, part);
}

function encryptPart(key: Key, place: VersionId, part: Part, value: object): string {
  return toBase64(box(key.derive("payload"), pad(toJson(value), BLOCKS[part]), partContext(place, part)));
}

function decryptPart(key: Key, place: VersionId, part: Part, blob: string): unknown {
  const padded = unbox(key.derive("payload"), ciphertextFromBase64(blob), partContext(place, part));
  return fromJson(unpad(padded, BLOCKS[part]));
}

function signed({ entry, type, number }: VersionId, version: Omit<Version, "signature">): Uint8Array {
  const digests = [version.overview, version.details].map((part) => sha256(fromBase64(part)));
  return context(
    "version",
    entry,
    type,
    number,
    version.secret_version,
    version.key,
    version.author,
    ...digests,
  );
}

/** Encrypts an entry's content under its key, and signs it as its author. */
export function writeVersion(
  place: VersionId,
  secretVersion: number,
  content: Content,
  keys: { entry: Key; author: Key },
): Version {
  const version = {
    secret_version: secretVersion,
    key: keys.entry.id,
    author: keys.author.id,
    // Parsed first, so that nothing is stored that a reader would refuse.
    overview: encryptPart(keys.entry, place, "overview", parseOverview(fromJson(toJson(content.overview)))),
    details: encryptPart(keys.entry, place, "details", parseDetails(fromJson(toJson(content.details)))),
  };
  return {
    ...version,
    signature: toBase64(concat(FORMAT_VERSION, sign(keys.author, signed(place, version)))),
  };
}

function entryKey(keyring: ReadingKeys, place: VersionId, keyId: string, vault: Subject): Key {
  return keyring.key({ kind: "entry", subject: place.entry }, keyId, vault);
}

/**
 * Decrypts a version's overview, for lists. The signature, which costs five times as much, waits until the
 * entry is opened.
 */
export function readOverview(
  keyring: ReadingKeys,
  vault: Subject,
  place: VersionId,
  version: Pick<Version, "key" | "overview">,
): Overview {
  return decryptOverview(entryKey(keyring, place, version.key, vault), place, version.overview);
}

export function decryptOverview(key: Key, place: VersionId, blob: string): Overview {
  return parseOverview(decryptPart(key, place, "overview", blob));
}

/**
 * Decrypts a version after checking its author, its signature and its key's origin. It is the only way to an
 * entry's details.
 */
export function openVersion(
  keyring: ReadingKeys,
  vault: Subject,
  place: VersionId,
  version: Version,
): Content {
  if (!version.signature) throw new Untrusted("This version is not signed.");
  const signature = body(fromBase64(version.signature), SIGNATURE_BYTES);
  verify(keyring.author(version.author).signingPublic, signed(place, version), signature);
  const key = entryKey(keyring, place, version.key, vault);
  return {
    overview: readOverview(keyring, vault, place, version),
    details: parseDetails(decryptPart(key, place, "details", version.details)),
  };
}
