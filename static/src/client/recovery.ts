import { parseTyped, RECOVERY_KIT_BYTES } from "../crypto/typed-secrets.ts";
import { signInToken, unlockUserKey } from "../crypto/unlock.ts";
import { platform } from "../platform/platform.ts";
import { ApiError, api, apiOnce } from "./api.ts";
import { type Kit, newKit, newPassword } from "./credentials.ts";
import { type SecondStep, withSecondFactor } from "./second-factor.ts";
import { keepUnlocked, type PasswordRules, session } from "./session.ts";
import type { Unlocked } from "./signin.ts";

interface Started {
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly locked_key: string;
  readonly password_rules: PasswordRules;
  readonly ticket: string;
}

/** An account whose kit has been accepted. */
export interface Recovery extends Pick<Started, "name" | "email" | "password_rules"> {
  /** Sets the password, signs in, and returns the kit that replaces the used one. */
  finish(password: string): Promise<Kit>;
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

function recoveryOf(started: Started, secret: Uint8Array): Recovery {
  const user = unlockUserKey(started.id, "recovery", secret, started.locked_key);
  return {
    ...started,
    async finish(password) {
      const { kit, recovery } = newKit(user, started.email);
      const request = {
        ticket: started.ticket,
        password: await newPassword(user, password),
        recovery,
        connector: platform.connector,
      };
      await keepUnlocked(await apiOnce.post<Unlocked>("/v1/recovery/finish", request), user);
      return kit;
    },
  };
}

/**
 * Presents a recovery kit. `accepted` runs at once or, with a second factor, when the returned step has been
 * taken.
 */
export async function startRecovery(
  email: string,
  typedKit: string,
  accepted: (recovery: Recovery) => void,
): Promise<SecondStep | undefined> {
  const secret = await kitSecret(typedKit);
  const token = signInToken(secret);
  return withSecondFactor({ email, method: "recovery", token }, async (factor) => {
    const request = { email, token, connector: platform.connector, ...factor };
    accepted(recoveryOf(await apiOnce.post<Started>("/v1/recovery/start", request), secret));
  });
}

export async function replaceKit(): Promise<Kit> {
  const { me, user } = await session();
  const { kit, recovery } = newKit(user, me.email);
  await api.put("/v1/me/recovery-kit", recovery);
  return kit;
}
