// Asks what has become of an entry. The server records no view, and does not count it as use of the session.
import { api, apiOnce } from "./api.ts";

export interface EntryState {
  /** "gone" stands for deleted and for out of reach alike. */
  readonly state: "live" | "trashed" | "gone";
  /** The number of its latest version. */
  readonly number: number | null;
  readonly writable: boolean;
}

/** With `once`, a failure is not tried again or remedied. */
export function stateOf(id: string, { once = false } = {}): Promise<EntryState> {
  return (once ? apiOnce : api).get(`/v1/entries/${id}/state?background=true`);
}
