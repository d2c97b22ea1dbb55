import { utf8 } from "./bytes.ts";
import { Untrusted } from "./errors.ts";

export type Field = string | number | Uint8Array;

export const FORMAT_VERSION = Uint8Array.of(1);
export const LABEL_PREFIX = "argon/1/";

const ASCII = /^[ -~]*$/;

export function frame(...fields: readonly Field[]): Uint8Array {
  // ASCII is copied as it stands: a TextEncoder call per field would double the time to list a vault.
  const parts = fields.map((field) => {
    if (typeof field === "number") return String(field);
    return typeof field === "string" && !ASCII.test(field) ? utf8(field) : field;
  });
  const framed = new Uint8Array(parts.reduce((length, part) => length + 4 + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    for (let shift = 24; shift >= 0; shift -= 8) framed[offset++] = part.length >>> shift;
    if (typeof part === "string") {
      for (let index = 0; index < part.length; index++) framed[offset + index] = part.charCodeAt(index);
    } else {
      framed.set(part, offset);
    }
    offset += part.length;
  }
  return framed;
}

export function context(purpose: string, ...fields: readonly Field[]): Uint8Array {
  return frame(LABEL_PREFIX + purpose, ...fields);
}

/** What follows the format version. */
export function body(blob: Uint8Array, leastLength: number): Uint8Array {
  if (blob.length > 0 && blob[0] !== FORMAT_VERSION[0]) {
    throw new Untrusted("The data is damaged, or in a format that this version of Argon does not know.");
  }
  if (blob.length < 1 + leastLength) throw new Untrusted("The data is damaged: it is too short.");
  return blob.subarray(1);
}
