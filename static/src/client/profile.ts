// What a person changes about their own account.
import { toBase64 } from "../crypto/bytes.ts";
import { type Profile, signProfile } from "../crypto/certificate.ts";
import { Untrusted } from "../crypto/errors.ts";
import { NOT_PINNED } from "../crypto/trust.ts";
import { signInToken } from "../crypto/unlock.ts";
import type { Challenge } from "../platform/passkeys.ts";
import { api } from "./api.ts";
import { addCertificates, type Certificates } from "./keys.ts";
import { authenticator } from "./passkeys.ts";
import { type Me, session } from "./session.ts";
import { passwordSecret } from "./signin.ts";

/** Writes an email address as the server will store it, since signed statements must match it exactly. */
export function cleanAddress(typed: string): string {
  return typed.replace(/\s/g, "").toLowerCase();
}

/** Fetches the account afresh, since another tab may have changed its address. */
const currentMe = (): Promise<Me> => api.get<Me>("/v1/me");

/**
 * Signs the user's profile with this change. The rest comes from what was signed before, since `Me` is only
 * the server's word.
 */
async function signed(change: Partial<Profile>): Promise<string> {
  const { user, trust } = await session();
  addCertificates(trust, await api.read<Certificates>("/v1/certificates", { keys: [user.id] }));
  if (!trust.knows(user.id)) throw new Untrusted(NOT_PINNED);
  return toBase64(signProfile(user, { ...trust.certificate(user.id), ...change }));
}

/** Proves who is asking: by the master password or, without one, by a passkey. */
export async function proof(password: string | undefined): Promise<object> {
  if (password === undefined) {
    const { passkey } = await authenticator().use(await api.read<Challenge>("/v1/unlock/passkey/challenge"));
    return { passkey };
  }
  return { token: signInToken(await passwordSecret((await currentMe()).email, password)) };
}

export async function rename(typedName: string): Promise<void> {
  const name = typedName.trim();
  await api.put("/v1/me/name", { name, profile: await signed({ name }) });
}

/**
 * Changes the user's email address. Returns false if the new one must first be confirmed by a mailed link.
 */
export async function changeAddress(typedAddress: string, password: string | undefined): Promise<boolean> {
  const email = cleanAddress(typedAddress);
  const request = { email, profile: await signed({ address: email }), ...(await proof(password)) };
  return (await api.post<{ done: boolean }>("/v1/me/email", request)).done;
}

/** The new address that a mailed code would confirm. */
export async function mailedAddress(code: string): Promise<string> {
  return (await api.read<{ email: string }>("/v1/me/email/preview", { code })).email;
}

export async function confirmAddress(code: string, address: string): Promise<void> {
  await api.post("/v1/me/email/confirm", { code, profile: await signed({ address }) });
}
