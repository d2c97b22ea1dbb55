// The unlocked session: who the user is, and their key.
import { fromBase64 } from "../crypto/bytes.ts";
import { unlessUntrusted } from "../crypto/errors.ts";
import type { Key } from "../crypto/key.ts";
import { Keyring } from "../crypto/keyring.ts";
import { loadSodium } from "../crypto/sodium.ts";
import { Trust } from "../crypto/trust.ts";
import { lockUserKey, unlockKeyring, unlockUserKey } from "../crypto/unlock.ts";
import { ApiError, api, remedyFor } from "./api.ts";
import { generationMemory, lastActivity, storedKey, tellOtherTabs } from "./device.ts";

/** What a master password must meet. Only a client can check it. */
export interface PasswordRules {
  readonly minimum_length: number;
  readonly minimum_strength: number;
}

export interface Me {
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly team: string;
  readonly keyring: string;
  readonly session_secret: string;
  readonly idle_lock_seconds: number;
  readonly password_rules: PasswordRules;
}

export interface Session {
  readonly me: Me;
  readonly user: Key;
  /** Filled by `loadKeys`. */
  readonly keyring: Keyring;
}

let current: Promise<Session> | undefined;
const forgetters = new Set<() => void>();
const redrawers = new Set<() => void>();

let noteUnpinned: () => void;

/** Resolves if the user turns out not to have accepted their team's root yet. */
export const whenUnpinned = new Promise<void>((resolve) => {
  noteUnpinned = resolve;
});

/** Asks for the master password if it must. */
export function session(): Promise<Session> {
  current ??= resume().catch((error: unknown) => {
    current = undefined;
    throw error;
  });
  return current;
}

async function resume(): Promise<Session> {
  for (;;) {
    const [me] = await Promise.all([api.get<Me>("/v1/me"), loadSodium()]);
    const secret = fromBase64(me.session_secret);
    const user = unlessUntrusted(() => unlockUserKey(me.id, "session", secret, storedKey.read() ?? ""));
    if (user) {
      const trust = new Trust(unlockKeyring(user, me.keyring), generationMemory);
      if (!trust.pinned.root) noteUnpinned();
      return { me, user, keyring: new Keyring(user, trust) };
    }
    const askForPassword = remedyFor("locked");
    if (!askForPassword) throw new ApiError("Argon is locked. Enter your master password.", "locked");
    await askForPassword();
  }
}

/** Keeps the key for reloads and other tabs, after the server has unlocked the session. */
export function keepUnlocked(me: Me, user: Key): void {
  current = undefined;
  lastActivity.note();
  storedKey.write(lockUserKey(user, "session", fromBase64(me.session_secret)));
  tellOtherTabs({ is: "unlocked", user: me.id });
}

/** Registers what drops decrypted data from memory or the page when Argon locks. */
export function onLock(forget: () => void): () => void {
  forgetters.add(forget);
  return () => forgetters.delete(forget);
}

/** Registers what fills the page again after it was unlocked in place. */
export function onUnlock(redraw: () => void): () => void {
  redrawers.add(redraw);
  return () => redrawers.delete(redraw);
}

export function announceUnlock(): void {
  for (const redraw of redrawers) redraw();
}

export function forgetKeys(): void {
  current = undefined;
  for (const forget of forgetters) forget();
}
