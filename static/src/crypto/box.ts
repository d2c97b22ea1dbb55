import { concat, randomBytes } from "./bytes.ts";
import { Untrusted } from "./errors.ts";
import { body, FORMAT_VERSION } from "./frame.ts";
import { sodium } from "./sodium.ts";

const NONCE_BYTES = 24;
const TAG_BYTES = 16;

/** Encrypts with XChaCha20-Poly1305. `place` is the associated data, which says where the result belongs. */
export function box(key: Uint8Array, message: Uint8Array, place: Uint8Array): Uint8Array {
  const nonce = randomBytes(NONCE_BYTES);
  const ciphertext = sodium.crypto_aead_xchacha20poly1305_ietf_encrypt(message, place, null, nonce, key);
  return concat(FORMAT_VERSION, nonce, ciphertext);
}

/** Decrypts what `box` made for the same `place`, or throws. */
export function unbox(key: Uint8Array, blob: Uint8Array, place: Uint8Array): Uint8Array {
  const rest = body(blob, NONCE_BYTES + TAG_BYTES);
  const nonce = rest.subarray(0, NONCE_BYTES);
  const ciphertext = rest.subarray(NONCE_BYTES);
  try {
    return sodium.crypto_aead_xchacha20poly1305_ietf_decrypt(null, ciphertext, place, nonce, key);
  } catch {
    throw new Untrusted("The data does not decrypt: it was altered, or it belongs somewhere else.");
  }
}
