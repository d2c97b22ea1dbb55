import type { Stretching } from "../crypto/password.ts";
import { loadSodium } from "../crypto/sodium.ts";
import { signInToken, unlockUserKey } from "../crypto/unlock.ts";
import { apiOnce, hasCode } from "./api.ts";
import { keepUnlocked, type Me } from "./session.ts";
import { stretchInWorker } from "./stretching.ts";

export interface Unlocked extends Me {
  readonly locked_key: string;
}

export async function passwordSecret(email: string, password: string): Promise<Uint8Array> {
  const stretching = await apiOnce.post<Stretching>("/v1/sign-in/derivation", { email });
  const [secret] = await Promise.all([stretchInWorker(password, stretching), loadSodium()]);
  return secret;
}

async function present(path: string, email: string, secret: Uint8Array): Promise<void> {
  const reply = await apiOnce.post<Unlocked>(path, { email, token: signInToken(secret) });
  keepUnlocked(reply, unlockUserKey(reply.id, "password", secret, reply.locked_key));
}

export async function signIn(email: string, password: string): Promise<void> {
  await present("/v1/sign-in", email, await passwordSecret(email, password));
}

/** Signs in afresh if the session has ended meanwhile. */
export async function unlock(email: string, password: string): Promise<void> {
  const secret = await passwordSecret(email, password);
  try {
    await present("/v1/unlock", email, secret);
  } catch (error) {
    if (!hasCode(error, "sign_in_needed")) throw error;
    await present("/v1/sign-in", email, secret);
  }
}
