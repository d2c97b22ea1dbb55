// RFC 9180 base mode, single shot: X-Wing, HKDF-SHA256, ChaCha20-Poly1305.
import { concat, ofLength, utf8 } from "./bytes.ts";
import { Untrusted } from "./errors.ts";
import { sodium } from "./sodium.ts";

export const SEALING_PUBLIC_BYTES = 1216;
export const ENC_BYTES = 1120;

const EMPTY = new Uint8Array();
const BASE_MODE = Uint8Array.of(0);
const LABEL_HEAD = concat(utf8("HPKE-v1"), utf8("HPKE"), Uint8Array.of(0x64, 0x7a, 0, 1, 0, 3));

/** HMAC-SHA256 for a key that is empty or 32 bytes long. HMAC pads short keys with zeros. */
function hmac(key: Uint8Array, message: Uint8Array): Uint8Array {
  return sodium.crypto_auth_hmacsha256(message, key.length ? key : new Uint8Array(32));
}

function labeledExtract(salt: Uint8Array, label: string, material: Uint8Array): Uint8Array {
  return hmac(salt, concat(LABEL_HEAD, utf8(label), material));
}

/** One HKDF block, which is enough for a key or a nonce. */
function labeledExpand(secret: Uint8Array, label: string, info: Uint8Array, length: number): Uint8Array {
  const labeled = concat(Uint8Array.of(0, length), LABEL_HEAD, utf8(label), info);
  return hmac(secret, concat(labeled, Uint8Array.of(1))).subarray(0, length);
}

function keySchedule(sharedSecret: Uint8Array, info: Uint8Array): { key: Uint8Array; nonce: Uint8Array } {
  const scheduleContext = concat(
    BASE_MODE,
    labeledExtract(EMPTY, "psk_id_hash", EMPTY),
    labeledExtract(EMPTY, "info_hash", info),
  );
  const secret = labeledExtract(sharedSecret, "secret", EMPTY);
  return {
    key: labeledExpand(secret, "key", scheduleContext, 32),
    nonce: labeledExpand(secret, "base_nonce", scheduleContext, 12),
  };
}

export function hpkeSeal(publicKey: Uint8Array, info: Uint8Array, message: Uint8Array): Uint8Array {
  ofLength(publicKey, SEALING_PUBLIC_BYTES, "The public key");
  try {
    const { ciphertext: enc, sharedSecret } = sodium.crypto_kem_xwing_enc(publicKey);
    const { key, nonce } = keySchedule(sharedSecret, info);
    return concat(enc, sodium.crypto_aead_chacha20poly1305_ietf_encrypt(message, null, null, nonce, key));
  } catch {
    throw new Untrusted("The recipient's public key is not a valid one.");
  }
}

export function hpkeOpen(privateKey: Uint8Array, info: Uint8Array, sealed: Uint8Array): Uint8Array {
  try {
    const sharedSecret = sodium.crypto_kem_xwing_dec(sealed.subarray(0, ENC_BYTES), privateKey);
    const { key, nonce } = keySchedule(sharedSecret, info);
    return sodium.crypto_aead_chacha20poly1305_ietf_decrypt(
      null,
      sealed.subarray(ENC_BYTES),
      null,
      nonce,
      key,
    );
  } catch {
    throw new Untrusted("The key does not decrypt: it was altered, or sealed for someone else.");
  }
}
