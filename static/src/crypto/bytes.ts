import { Untrusted } from "./errors.ts";

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { fatal: true });
const HEX_PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
// String.fromCharCode takes its bytes as arguments, and engines limit how many there may be.
const CHARACTERS_PER_CALL = 0x8000;

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function concat(...parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Compares bytes, in the same time wherever the two differ. */
export function equal(left: Uint8Array, right: Uint8Array): boolean {
  let difference = left.length ^ right.length;
  for (let index = 0; index < left.length; index++) difference |= (left[index] ?? 0) ^ (right[index] ?? 0);
  return difference === 0;
}

export function randomBytes(length: number): Uint8Array<ArrayBuffer> {
  return crypto.getRandomValues(new Uint8Array(length));
}

export function toHex(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += HEX_PAIRS[byte];
  return text;
}

export function fromHex(text: string): Uint8Array {
  return Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let start = 0; start < bytes.length; start += CHARACTERS_PER_CALL) {
    binary += String.fromCharCode(...bytes.subarray(start, start + CHARACTERS_PER_CALL));
  }
  return btoa(binary);
}

function decodeByCharacter(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

// Browsers have had a much faster decoder of their own since 2025.
const decode = (Uint8Array as { fromBase64?: typeof decodeByCharacter }).fromBase64 ?? decodeByCharacter;
type Decoding = { setFromBase64?: (text: string) => { written: number } };

const NOT_BASE64 = "The data is damaged: it is not base64.";

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  try {
    return decode(text);
  } catch {
    throw new Untrusted(NOT_BASE64);
  }
}

const SLAB_BYTES = 0x10000;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/**
 * Gives bytes from a shared buffer, since a buffer for each would cost more than decrypting. Never use it for
 * secrets.
 */
export function roomForPublic(length: number): Uint8Array {
  if (slabUsed + length > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(length, SLAB_BYTES));
    slabUsed = 0;
  }
  slabUsed += length;
  return new Uint8Array(slab, slabUsed - length, length);
}

/** Decodes into the shared buffer of `roomForPublic`, so it is not for secrets. */
export function ciphertextFromBase64(text: string): Uint8Array {
  const room: Uint8Array & Decoding = roomForPublic(Math.ceil(text.length * 0.75));
  if (!room.setFromBase64) return fromBase64(text);
  try {
    return room.subarray(0, room.setFromBase64(text).written);
  } catch {
    throw new Untrusted(NOT_BASE64);
  }
}

/** Returns `bytes` if they have this length, and otherwise throws an error that starts with `what`. */
export function ofLength(bytes: Uint8Array, length: number, what: string): Uint8Array {
  if (bytes.length !== length) throw new Untrusted(`${what} has the wrong length.`);
  return bytes;
}

export function toJson(value: object): Uint8Array {
  return utf8(JSON.stringify(value));
}

export function fromJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(decoder.decode(bytes));
  } catch {
    throw new Untrusted("The data is damaged: it is not JSON.");
  }
}
