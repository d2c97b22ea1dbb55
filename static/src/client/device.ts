// All that Argon keeps in browser storage, and what its tabs tell each other.
import type { GenerationMemory } from "../crypto/trust.ts";

const LOCKED_KEY = "argon.locked-key";
const LAST_ACTIVITY = "argon.last-activity";
const GENERATION = "argon.generation.";

/** The user's key under the session secret, which the server gives only to an unlocked session. */
export const storedKey = {
  read: (): string | null => localStorage.getItem(LOCKED_KEY),
  write: (locked: string): void => localStorage.setItem(LOCKED_KEY, locked),
  remove: (): void => localStorage.removeItem(LOCKED_KEY),
};

/** Shared by all tabs, so that one in the background does not lock one in use. */
export const lastActivity = {
  note: (): void => localStorage.setItem(LAST_ACTIVITY, String(Date.now())),
  millisecondsAgo: (): number => Date.now() - Number(localStorage.getItem(LAST_ACTIVITY)),
};

/** Outlives signing out: it is what exposes a server that goes back to a replaced key. */
export const generationMemory: GenerationMemory = {
  get: (principal) => Number(localStorage.getItem(GENERATION + principal)) || undefined,
  set: (principal, generation) => localStorage.setItem(GENERATION + principal, String(generation)),
};

export type TabNews =
  { readonly is: "locked" | "signed-out" } | { readonly is: "unlocked"; readonly user: string };

const tabs = new BroadcastChannel("argon.session");

export function tellOtherTabs(news: TabNews): void {
  tabs.postMessage(news);
}

export function onTabNews(listener: (news: TabNews) => void): void {
  tabs.addEventListener("message", ({ data }: MessageEvent<TabNews>) => listener(data));
}
