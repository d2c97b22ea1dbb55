import { signInToken, unlockUserKey } from "../crypto/unlock.ts";
import { platform } from "../platform/platform.ts";
import { api, apiOnce } from "./api.ts";
import { kitCredential, kitSecret, newPassword } from "./credentials.ts";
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
  /** Sets the password and the kit that replaces the used one, and signs in. */
  finish(password: string, kit: string): Promise<void>;
}

function recoveryOf(started: Started, secret: Uint8Array): Recovery {
  const user = unlockUserKey(started.id, "recovery", secret, started.locked_key);
  return {
    ...started,
    async finish(password, kit) {
      const request = {
        ticket: started.ticket,
        password: await newPassword(user, password),
        recovery: await kitCredential(user, kit),
        connector: platform.connector,
      };
      await keepUnlocked(await apiOnce.post<Unlocked>("/v1/recovery/finish", request), user);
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

export async function replaceKit(code: string): Promise<void> {
  const { user } = await session();
  await api.put("/v1/me/recovery-kit", await kitCredential(user, code));
}
