// New ways to unlock a user's key, in the form that the server stores.

import { randomBytes } from "../crypto/bytes.ts";
import type { Key } from "../crypto/key.ts";
import { newStretching, type Stretching } from "../crypto/password.ts";
import { formatTyped, RECOVERY_KIT_BYTES } from "../crypto/typed-secrets.ts";
import { lockUserKey, signInToken } from "../crypto/unlock.ts";
import { platform } from "../platform/platform.ts";

export interface Credential {
  readonly token: string;
  readonly locked_key: string;
}

/** What a recovery kit shows. */
export interface Kit {
  readonly email: string;
  readonly code: string;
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

/** Makes a recovery kit: `kit` for the user, and `recovery` for the server. */
export function newKit(user: Key, email: string): { kit: Kit; recovery: Credential } {
  const secret = randomBytes(RECOVERY_KIT_BYTES);
  return { kit: { email, code: formatTyped(secret) }, recovery: credential(user, "recovery", secret) };
}
