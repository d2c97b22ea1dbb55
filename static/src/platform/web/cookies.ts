// The page's side of a cookie session: its CSRF token, locking and signing out.
import { storedKey } from "../../client/device.ts";
import { forgetKeys } from "../../client/session.ts";
import { localStore, tellOtherTabs } from "./tabs.ts";

export type Leaving = "locked" | "signed-out";

const SECURE = location.protocol === "https:";
const PREFIX = SECURE ? "__Host-" : "";
const MARKS: Record<Leaving, string> = {
  locked: `${PREFIX}argon_unlocked=ended`,
  "signed-out": `${PREFIX}argon_signed_in=ended`,
};
const PATIENCE_MS = 10_000;
const RETRY_EVERY_MS = 2_000;

/**
 * The CSRF token, by preference from the cookie: a request that overlapped this page's own may have set a new
 * one.
 */
export function csrfToken(): string {
  const name = `${PREFIX}csrftoken`;
  const cookie = document.cookie.split("; ").find((pair) => pair.startsWith(`${name}=`));
  return (
    cookie?.slice(name.length + 1) ??
    document.querySelector<HTMLMetaElement>("meta[name=csrf-token]")?.content ??
    ""
  );
}

function mark(how: Leaving): void {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API is asynchronous, and the tab may close.
  document.cookie = `${MARKS[how]}; Path=/; SameSite=Lax${SECURE ? "; Secure" : ""}`;
}

/**
 * Locks Argon or signs out: on this device at once, and on the server as soon as that can be reached.
 *
 * The session needs two cookies that scripts can overwrite. The server obeys the mark that is left in their
 * place, on whichever request it sees next, and then removes it. Nothing here may wait, as the tab may close.
 */
export function leave(how: Leaving): void {
  mark("locked");
  mark(how);
  storedKey.remove(localStore);
  tellOtherTabs({ is: how });
  forgetKeys();
}

/** The lock or sign-out that this browser has made and the server does not know of yet. */
export function pendingLeaving(): Leaving | undefined {
  const cookies = document.cookie.split("; ");
  return (["signed-out", "locked"] as const).find((how) => cookies.includes(MARKS[how]));
}

/** Resolves once the server knows. The request only carries the marks, so a late one ends no newer session. */
export async function untilServerKnows(): Promise<void> {
  while (pendingLeaving()) {
    await fetch("/sign-in", { method: "HEAD", signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => {});
    if (pendingLeaving()) await new Promise((resolve) => setTimeout(resolve, RETRY_EVERY_MS));
  }
}
