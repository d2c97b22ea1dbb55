// What the tabs of one browser share: local storage, and messages about the session.
import type { Store } from "../platform.ts";

const LAST_ACTIVITY = "argon.last-activity";

/** Keeps no copy, so that each check sees what other tabs have stored. */
export const localStore: Store = {
  get: (name) => localStorage.getItem(name) ?? undefined,
  set: (name, value) => localStorage.setItem(name, value),
  remove: (name) => localStorage.removeItem(name),
  names: () => Object.keys(localStorage),
  size: () => localStorage.length,
  flush: async () => {},
};

/** When the user last did something in any tab, so that one in the background does not lock one in use. */
export const lastActivity = {
  note: (): void => localStore.set(LAST_ACTIVITY, String(Date.now())),
  millisecondsAgo: (): number => Date.now() - Number(localStore.get(LAST_ACTIVITY) ?? 0),
};

export type TabMessage =
  | { readonly is: "locked" | "signed-out" }
  | { readonly is: "unlocked"; readonly user: string }
  | { readonly is: "restore-accepted" };

const tabs = new BroadcastChannel("argon.session");

export function tellOtherTabs(message: TabMessage): void {
  tabs.postMessage(message);
}

export function onTabMessage(listener: (message: TabMessage) => void): void {
  tabs.addEventListener("message", ({ data }: MessageEvent<TabMessage>) => listener(data));
}
