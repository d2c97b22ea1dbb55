import { ofLength, utf8 } from "./bytes.ts";
import { LABEL_PREFIX } from "./frame.ts";
import { sodium } from "./sodium.ts";

export const KEY_BYTES = 32;

const LABELS = [
  "id",
  "wrap",
  "possession",
  "payload",
  "keyring",
  "signing",
  "sealing",
  "file",
  "sign-in",
  "unlock",
  "draft",
  "memo",
  "link",
] as const;

export type Label = (typeof LABELS)[number];

const encodedLabels = Object.fromEntries(
  LABELS.map((label) => [label, utf8(LABEL_PREFIX + label)]),
) as Record<Label, Uint8Array>;

export function mac(key: Uint8Array, message: Uint8Array): Uint8Array {
  return sodium.crypto_generichash(KEY_BYTES, message, key);
}

/** Derives the key for one purpose from a secret. Access keys have 16 bytes, all other secrets 32. */
export function derive(secret: Uint8Array, label: Label): Uint8Array {
  if (secret.length !== 16) ofLength(secret, KEY_BYTES, "The key");
  return mac(secret, encodedLabels[label]);
}

export function sha256(message: Uint8Array): Uint8Array {
  return sodium.crypto_hash_sha256(message);
}
