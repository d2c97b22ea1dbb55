// Finds out that an entry on show has been changed, trashed or put out of reach.
import { ApiError, remedyFor } from "../../client/api.ts";
import { type EntryState, stateOf } from "../../client/entry-state.ts";

const CHECK_EVERY_MS = 15_000;
const PATIENCE_MS = 4_000;

export const ENDINGS = {
  trashed: "This entry is in the trash.",
  gone: "This entry was deleted, or you no longer have access to it.",
};

/** Nothing if the server does not answer in time. A session that has ended locks the page. */
export async function stateIfReachable(id: string): Promise<EntryState | undefined> {
  const impatience = new Promise<undefined>((resolve) => setTimeout(resolve, PATIENCE_MS));
  try {
    return await Promise.race([stateOf(id, { once: true }), impatience]);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (error.status < 400 || error.status >= 500) return undefined;
    void remedyFor(error.code)?.().catch(() => {});
    throw error;
  }
}

/** Runs `check` at intervals while the tab is in view, and on each return to it. Returns what stops that. */
export function watch(check: () => Promise<unknown>): () => void {
  const stopping = new AbortController();
  const { signal } = stopping;
  // Nobody asked for this check, so nobody is told that it failed.
  const run = (): unknown => document.hidden || check().catch(() => {});
  const timer = setInterval(run, CHECK_EVERY_MS);
  for (const type of ["focus", "online"]) addEventListener(type, run, { signal });
  document.addEventListener("visibilitychange", run, { signal });
  return () => {
    clearInterval(timer);
    stopping.abort();
  };
}
