// Changes the master password, and ends whatever else the person chooses to end with it.
import { api } from "./api.ts";
import { kitCredential, newPassword } from "./credentials.ts";
import { proof } from "./profile.ts";
import { session } from "./session.ts";

export interface AlsoEnd {
  readonly passkeys: boolean;
  readonly auditTokens: boolean;
  /** The code of a kit that replaces the present one. */
  readonly newKit?: string;
}

/** Throws unless this is the user's master password. */
export async function checkPassword(current: string): Promise<void> {
  await api.read("/v1/me/password/check", await proof(current));
}

/** Without `current`, a passkey proves who is asking. */
export async function changePassword(
  current: string | undefined,
  chosen: string,
  also: AlsoEnd,
): Promise<void> {
  const { user } = await session();
  await api.put("/v1/me/password", {
    ...(await proof(current)),
    password: await newPassword(user, chosen),
    recovery: also.newKit && (await kitCredential(user, also.newKit)),
    end_passkeys: also.passkeys,
    end_audit_tokens: also.auditTokens,
  });
}
