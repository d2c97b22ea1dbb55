// Changes the master password, and ends whatever else the person chooses to end with it.
import type { Stretching } from "../crypto/password.ts";
import { ApiError, api, leavesOutcomeUnknown } from "./api.ts";
import { type Kit, newKit, newPassword } from "./credentials.ts";
import { proof } from "./profile.ts";
import { type Me, session } from "./session.ts";

export interface AlsoEnd {
  readonly passkeys: boolean;
  readonly auditTokens: boolean;
  readonly kit: boolean;
}

export interface PasswordChange {
  readonly password: string;
  /** The new kit, which exists nowhere else. */
  readonly kit: Kit | undefined;
}

const UNKNOWN =
  "Argon did not answer, so your master password may or may not be changed. Keep this page open and try " +
  "again: it checks first.";

/**
 * Changes the master password. It keeps what it has sent, since an answer can be lost after the old password
 * and kit have ended.
 */
export class PasswordChanger {
  readonly #unanswered = new Map<string, PasswordChange>();
  #email = "";

  /**
   * Finds the change that was made though its answer was lost. Each has its own salt, which anyone may ask
   * for.
   */
  async madeEarlier(): Promise<PasswordChange | undefined> {
    if (this.#unanswered.size === 0) return undefined;
    const { salt } = await api.read<Stretching>("/v1/sign-in/derivation", { email: this.#email });
    return this.#unanswered.get(salt);
  }

  async change(me: Me, current: string | undefined, chosen: string, also: AlsoEnd): Promise<PasswordChange> {
    const { user } = await session();
    const proven = await proof(current);
    const password = await newPassword(user, chosen);
    const { kit, recovery } = also.kit ? newKit(user, me.email) : {};
    const ends = { end_passkeys: also.passkeys, end_audit_tokens: also.auditTokens };
    const change = { password: chosen, kit };
    try {
      await api.put("/v1/me/password", { ...proven, password, recovery, ...ends });
      return change;
    } catch (error) {
      if (!leavesOutcomeUnknown(error)) throw error;
      this.#email = me.email;
      this.#unanswered.set(password.derivation.salt, change);
      const made = await this.madeEarlier().catch(() => undefined);
      if (!made) throw new ApiError(UNKNOWN, error.code);
      return made;
    }
  }
}
