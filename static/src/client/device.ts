// All that Argon keeps in browser storage, and what its tabs tell each other.
import { fromBase64, toBase64 } from "../crypto/bytes.ts";
import { Memory, type Shelf } from "../crypto/memory.ts";

const LOCKED_KEY = "argon.locked-key";
const LAST_ACTIVITY = "argon.last-activity";
const ROOT = "argon.root.";
const SEEN = "argon.seen.";
// Where version 0.1.0 kept principals' generations, for all users alike.
const GENERATION = "argon.generation.";
// Well within a browser's allowance, which the stored key must always find room in.
const MOST_ITEMS = 15_000;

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

/** The team root that a user has pinned. It stays when they sign out, and when they accept a restore. */
export const pinnedRoot = {
  read(user: string): Uint8Array | undefined {
    const stored = localStorage.getItem(ROOT + user);
    return stored ? fromBase64(stored) : undefined;
  },
  write: (user: string, root: Uint8Array): void => localStorage.setItem(ROOT + user, toBase64(root)),
};

function removeAll(prefix: string): void {
  for (const name of Object.keys(localStorage)) if (name.startsWith(prefix)) localStorage.removeItem(name);
}

/** One item for each subject, so that two tabs cannot undo each other's notes. */
function shelf(prefix: string): Shelf {
  return {
    get: (name) => JSON.parse(localStorage.getItem(prefix + name) ?? "null") ?? undefined,
    set: (name, seen) => localStorage.setItem(prefix + name, JSON.stringify(seen)),
  };
}

/** Outlives signing out: it is what exposes a server that goes back to a replaced key. */
export function memoryOf(user: string): Memory {
  const own = `${SEEN}${user}.`;
  for (const name of ["entries", "homes"]) if (localStorage.length > MOST_ITEMS) removeAll(`${own}${name}.`);
  const { get, set } = shelf(`${own}certified.`);
  const generationOnly = (name: string) => {
    const number = Number(localStorage.getItem(GENERATION + name));
    return number ? { number } : undefined;
  };
  const certified = { get: (name: string) => get(name) ?? generationOnly(name), set };
  return new Memory(
    certified,
    ...["held", "entries", "homes", "owners"].map((name) => shelf(`${own}${name}.`)),
  );
}

export function clearMemoryOf(user: string): void {
  removeAll(`${SEEN}${user}.`);
  removeAll(GENERATION);
}

export type TabNews =
  { readonly is: "locked" | "signed-out" } | { readonly is: "unlocked"; readonly user: string };

const tabs = new BroadcastChannel("argon.session");

export function tellOtherTabs(news: TabNews): void {
  tabs.postMessage(news);
}

export function onTabNews(listener: (news: TabNews) => void): void {
  tabs.addEventListener("message", ({ data }: MessageEvent<TabNews>) => listener(data));
}
