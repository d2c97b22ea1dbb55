import { fromBase64, ofLength, randomBytes, toBase64, utf8 } from "./bytes.ts";
import { KEY_BYTES } from "./derive.ts";
import { Untrusted } from "./errors.ts";
import { sodium } from "./sodium.ts";

/** Argon2id's parameters, as they travel in JSON. */
export interface Stretching {
  readonly salt: string;
  readonly memory_kib: number;
  readonly passes: number;
}

const SALT_BYTES = 16;
const MEMORY = { least: 65_536, most: 1_048_576 };
const PASSES = { least: 3, most: 16 };

export function newStretching(): Stretching {
  return { salt: toBase64(randomBytes(SALT_BYTES)), memory_kib: MEMORY.least, passes: PASSES.least };
}

function within(value: number, { least, most }: { least: number; most: number }): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}

/**
 * Throws unless the parameters are within bounds. The server supplies them, and weak ones would let it guess
 * the password cheaply.
 */
export function checkStretching({ salt, memory_kib, passes }: Stretching): void {
  if (!within(memory_kib, MEMORY) || !within(passes, PASSES)) {
    throw new Untrusted("The server asks for unsafe password settings, so your password was not used.");
  }
  ofLength(fromBase64(salt), SALT_BYTES, "The salt");
}

/**
 * Derives a secret from a password with Argon2id. It blocks for a good part of a second, so the client calls
 * `platform.stretch`.
 */
export function stretch(password: string, stretching: Stretching): Uint8Array {
  checkStretching(stretching);
  return sodium.crypto_pwhash(
    KEY_BYTES,
    utf8(password.normalize("NFKC")),
    fromBase64(stretching.salt),
    stretching.passes,
    stretching.memory_kib * 1024,
    sodium.crypto_pwhash_ALG_ARGON2ID13,
  );
}
