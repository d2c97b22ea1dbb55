// Typed reading of JSON that another client wrote.
import { fromBase64, ofLength } from "./bytes.ts";
import { Untrusted } from "./errors.ts";

export type Members = Readonly<Record<string, unknown>>;

function damaged(name: string): Untrusted {
  return new Untrusted(`The data is damaged: “${name}” is missing or of the wrong type.`);
}

export function members(value: unknown): Members {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new Untrusted("The data is damaged: it is not a JSON object.");
  }
  return value as Members;
}

export function text(source: Members, name: string): string {
  const value = source[name];
  if (typeof value !== "string") throw damaged(name);
  return value;
}

export function count(source: Members, name: string, least = 1): number {
  const value = source[name];
  if (typeof value !== "number" || !Number.isSafeInteger(value) || value < least) throw damaged(name);
  return value;
}

export function list(source: Members, name: string): readonly unknown[] {
  const value = source[name];
  if (!Array.isArray(value)) throw damaged(name);
  return value;
}

export function binary(source: Members, name: string, length: number): Uint8Array {
  return ofLength(fromBase64(text(source, name)), length, `“${name}”`);
}
