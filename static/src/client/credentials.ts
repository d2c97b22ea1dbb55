// New ways to unlock a user's key, in the form that the server stores.

import { randomBytes } from "../crypto/bytes.ts";
import type { Key } from "../crypto/key.ts";
import { newStretching, type Stretching } from "../crypto/password.ts";
import { formatTyped, parseTyped, RECOVERY_KIT_BYTES } from "../crypto/typed-secrets.ts";
import { lockUserKey, signInToken } from "../crypto/unlock.ts";
import { platform } from "../platform/platform.ts";
import { ApiError } from "./api.ts";

export interface Credential {
  readonly token: string;
  readonly locked_key: string;
}

function credential(user: Key, method: "password" | "recovery", secret: Uint8Array): Credential {
  return { token: signInToken(secret), locked_key: lockUserKey(user, method, secret) };
}

/** Locks the user's key under a master password with a new salt. */
export async function newPassword(
  user: Key,
  password: string,
): Promise<Credential & { derivation: Stretching }> {
  const derivation = newStretching();
  return { ...credential(user, "password", await platform.stretch(password, derivation)), derivation };
}

/** Makes the code that a recovery kit shows. */
export async function newKitCode(): Promise<string> {
  await platform.loadSodium();
  return formatTyped(randomBytes(RECOVERY_KIT_BYTES));
}

/** Reads the secret from a recovery kit's code as it was typed. Throws on a typing error. */
export async function kitSecret(typedKit: string): Promise<Uint8Array> {
  await platform.loadSodium();
  const secret = parseTyped(typedKit, RECOVERY_KIT_BYTES);
  if (!secret) {
    throw new ApiError("That code has a typing error. It is 14 groups of 4 characters.", "mistyped", "kit");
  }
  return secret;
}

/** Locks the user's key under a recovery kit. */
export async function kitCredential(user: Key, code: string): Promise<Credential> {
  return credential(user, "recovery", await kitSecret(code));
}
