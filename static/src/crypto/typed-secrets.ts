// Secrets that people type: Crockford's base 32, with a checksum that catches slips.
import { concat } from "./bytes.ts";
import { sha256 } from "./derive.ts";

export const ACCESS_KEY_BYTES = 16;
export const RECOVERY_KIT_BYTES = 32;

type SecretLength = typeof ACCESS_KEY_BYTES | typeof RECOVERY_KIT_BYTES;

const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

function toDigits(secret: Uint8Array): string {
  const checksum = sha256(secret).subarray(0, secret.length === ACCESS_KEY_BYTES ? 1 : 3);
  const bits = Array.from(concat(secret, checksum), (byte) => byte.toString(2).padStart(8, "0")).join("");
  return bits.replace(/.{1,5}/g, (five) => ALPHABET.charAt(Number.parseInt(five.padEnd(5, "0"), 2)));
}

export function formatTyped(secret: Uint8Array): string {
  return toDigits(secret).replace(/.{4}(?!$)/g, "$&-");
}

/** Reads a secret as someone typed it, or gives nothing if it is mistyped. */
export function parseTyped(typed: string, length: SecretLength): Uint8Array | undefined {
  const digits = typed
    .replace(/[\s\p{Dash}]/gu, "")
    .toUpperCase()
    .replaceAll("O", "0")
    .replace(/[IL]/g, "1");
  const bits = Array.from(digits, (digit) => ALPHABET.indexOf(digit).toString(2).padStart(5, "0")).join("");
  const secret = Uint8Array.from({ length }, (_, at) => Number.parseInt(bits.slice(at * 8, at * 8 + 8), 2));
  // Writing it out again checks the length, the alphabet, the checksum and the spare bits at once.
  return toDigits(secret) === digits ? secret : undefined;
}
