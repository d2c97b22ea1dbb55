// ISO/IEC 7816-4 padding, which hides exact lengths from the server.
import { Untrusted } from "./errors.ts";
import { sodium } from "./sodium.ts";

export function pad(message: Uint8Array, block: number): Uint8Array {
  return sodium.pad(message, block);
}

/**
 * Removes the padding. Only authenticated plaintext comes here, so libsodium's slower constant-time scan
 * would hide nothing.
 */
export function unpad(padded: Uint8Array, block: number): Uint8Array {
  let end = padded.length - 1;
  while (padded[end] === 0) end--;
  if (padded.length % block !== 0 || padded[end] !== 0x80 || padded.length - end > block) {
    throw new Untrusted("The data is damaged: its padding is wrong.");
  }
  return padded.subarray(0, end);
}
