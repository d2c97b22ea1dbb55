import { Untrusted } from "./errors.ts";
import type { Key } from "./key.ts";
import { sodium } from "./sodium.ts";

export const SIGNATURE_BYTES = 64;
export const SIGNING_PUBLIC_BYTES = 32;

export function sign(signer: Key, message: Uint8Array): Uint8Array {
  return sodium.crypto_sign_detached(message, signer.signingPair.privateKey);
}

export function verify(signingPublic: Uint8Array, message: Uint8Array, signature: Uint8Array): void {
  const wellFormed = signature.length === SIGNATURE_BYTES && signingPublic.length === SIGNING_PUBLIC_BYTES;
  if (!wellFormed || !sodium.crypto_sign_verify_detached(signature, message, signingPublic)) {
    throw new Untrusted("The signature is wrong: the data was altered, or someone else wrote it.");
  }
}
