import { lockUserKey } from "../crypto/unlock.ts";
import type { Challenge, Passkeys } from "../platform/passkeys.ts";
import { platform } from "../platform/platform.ts";
import { ApiError, api, hasCode } from "./api.ts";
import { session } from "./session.ts";

export interface AddedPasskey {
  readonly id: string;
  /** The account had no second factor before, and now has backup codes to save. */
  readonly is_first_factor: boolean;
}

/** The platform's passkeys. Throws if it has none. */
export function authenticator(): Passkeys {
  if (!platform.passkeys) throw new ApiError("Passkeys work only on Argon’s own pages.", "passkey_failed");
  return platform.passkeys;
}

/** Registers a passkey as a second factor and, if it can, as a way to unlock. */
export async function addPasskey(name: string): Promise<AddedPasskey> {
  const { me } = await session();
  const { attestation, mayUnlock } = await authenticator().make(
    await api.read("/v1/me/passkeys/challenge"),
    me,
  );
  const added = await api.post<AddedPasskey>("/v1/me/passkeys", { name, ...attestation });
  try {
    if (mayUnlock) await letPasskeyUnlock(added.id);
  } catch (error) {
    // The passkey is a second factor already, and the list offers to try this again.
    if (!hasCode(error, "passkey_failed")) throw error;
  }
  return added;
}

/**
 * Locks the user's key under a passkey, and returns false if that has no PRF. It uses the output of a real
 * assertion, as signing in will: registration may give none, or another.
 */
export async function letPasskeyUnlock(id: string): Promise<boolean> {
  const { user } = await session();
  const { passkey, secret } = await authenticator().use(
    await api.read<Challenge>(`/v1/me/passkeys/${id}/challenge`),
  );
  if (!secret) return false;
  await api.put(`/v1/me/passkeys/${id}/key`, { passkey, locked_key: lockUserKey(user, "passkey", secret) });
  return true;
}
