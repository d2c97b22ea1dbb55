// All that the client keeps on a device. Released versions have stored these names, so they must stay.
import { fromBase64, toBase64 } from "../crypto/bytes.ts";
import { Memory, type SeenByName } from "../crypto/memory.ts";
import type { Store } from "../platform/platform.ts";

const LOCKED_KEY = "argon.locked-key";
const ROOT = "argon.root.";
const SEEN = "argon.seen.";
// Where version 0.1.0 kept principals' generations, for all users alike.
const GENERATION = "argon.generation.";
// Past this many items, large records are forgotten, and folders that are new to the device are not noted.
const CROWDED = 15_000;
// Past this many, nothing new is noted. Chromium has room for about 35,000, and the stored key needs some.
const FULL = 25_000;
// A record up to this size is never forgotten. Otherwise a teammate could erase it by adding folders.
const ALWAYS_KEPT = 5_000;

/** The user's key under the session secret, which the server gives only to an unlocked session. */
export const storedKey = {
  read: (session: Store): string | undefined => session.get(LOCKED_KEY),
  write: (session: Store, locked: string): void => session.set(LOCKED_KEY, locked),
  remove: (session: Store): void => session.remove(LOCKED_KEY),
};

/** The team root that a user has pinned. It stays when they sign out, and when they accept a restore. */
export const pinnedRoot = {
  read(device: Store, user: string): Uint8Array | undefined {
    const stored = device.get(ROOT + user);
    return stored ? fromBase64(stored) : undefined;
  },
  write: (device: Store, user: string, root: Uint8Array): void => device.set(ROOT + user, toBase64(root)),
};

function removeAll(device: Store, prefix: string): void {
  for (const name of device.names()) if (name.startsWith(prefix)) device.remove(name);
}

function forgetIfCrowded(device: Store, prefix: string): void {
  if (device.size() <= CROWDED) return;
  const record = device.names().filter((name) => name.startsWith(prefix));
  if (record.length > ALWAYS_KEPT) removeAll(device, prefix);
}

/** One item for each subject, so that two tabs cannot undo each other's notes. */
function seenUnder(device: Store, prefix: string): SeenByName {
  return {
    get: (name) => JSON.parse(device.get(prefix + name) ?? "null") ?? undefined,
    set(name, seen) {
      // Any teammate can add folders without end, which must not use up the storage and so stop all reading.
      const hasRoom = device.size() < (name.startsWith("folder:") ? CROWDED : FULL);
      if (hasRoom || device.get(prefix + name)) device.set(prefix + name, JSON.stringify(seen));
    },
  };
}

/** What this device has seen as this user. It outlives signing out, to expose a server that goes back. */
export function memoryOf(device: Store, user: string): Memory {
  const own = `${SEEN}${user}.`;
  for (const name of ["entries", "homes"]) forgetIfCrowded(device, `${own}${name}.`);
  const { get, set } = seenUnder(device, `${own}certified.`);
  const generationOnly = (name: string) => {
    const number = Number(device.get(GENERATION + name));
    return number ? { number } : undefined;
  };
  const certified = { get: (name: string) => get(name) ?? generationOnly(name), set };
  return new Memory(
    certified,
    ...["held", "entries", "homes", "owners"].map((name) => seenUnder(device, `${own}${name}.`)),
  );
}

export function clearMemoryOf(device: Store, user: string): void {
  removeAll(device, `${SEEN}${user}.`);
  removeAll(device, GENERATION);
}
