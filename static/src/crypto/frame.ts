import { roomForPublic, utf8 } from "./bytes.ts";
import { Untrusted } from "./errors.ts";

export type Field = string | number | Uint8Array;

export const FORMAT_VERSION = Uint8Array.of(1);
export const LABEL_PREFIX = "argon/1/";

/** Joins fields, each after its length, so that no two lists of fields give the same bytes. */
export function frame(...fields: readonly Field[]): Uint8Array {
  const parts = fields.map((field) => (typeof field === "object" ? field : utf8(String(field))));
  const framed = new Uint8Array(parts.reduce((length, part) => length + 4 + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    offset = writeLength(framed, offset, part.length);
    framed.set(part, offset);
    offset += part.length;
  }
  return framed;
}

function writeLength(framed: Uint8Array, offset: number, length: number): number {
  for (let index = 0; index < 4; index++) framed[offset + index] = length >>> (24 - 8 * index);
  return offset + 4;
}

/**
 * A faster `frame` for ids and labels, which a list needs twice a row. It declines bytes, which may be
 * secret.
 */
function frameAscii(fields: readonly Field[]): Uint8Array | undefined {
  const texts: string[] = [];
  let length = 0;
  for (const field of fields) {
    if (typeof field === "object") return undefined;
    const text = `${field}`;
    texts.push(text);
    length += 4 + text.length;
  }
  const framed = roomForPublic(length);
  let offset = 0;
  for (const text of texts) {
    const size = text.length;
    offset = writeLength(framed, offset, size);
    for (let index = 0; index < size; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f) return undefined;
      framed[offset++] = code;
    }
  }
  return framed;
}

/** Frames a purpose with its fields, as associated data or as what is signed. */
export function context(purpose: string, ...fields: readonly Field[]): Uint8Array {
  const all = [LABEL_PREFIX + purpose, ...fields];
  return frameAscii(all) ?? frame(...all);
}

/** Checks a blob's format version and length, and returns what follows the version. */
export function body(blob: Uint8Array, leastLength: number): Uint8Array {
  if (blob.length > 0 && blob[0] !== FORMAT_VERSION[0]) {
    throw new Untrusted("The data is damaged, or in a format that this version of Argon does not know.");
  }
  if (blob.length < 1 + leastLength) throw new Untrusted("The data is damaged: it is too short.");
  return blob.subarray(1);
}
