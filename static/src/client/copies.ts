// Sending a teammate a copy, and accepting one.
import type { Profile } from "../crypto/certificate.ts";
import { wrap } from "../crypto/envelope.ts";
import { Untrusted } from "../crypto/errors.ts";
import { lockMemo, type ReadCopy, readCopy, type SealedCopy, writeCopy } from "../crypto/share.ts";
import { api, hasCode } from "./api.ts";
import { Bundle } from "./bundle.ts";
import { encryptDraft, write } from "./entries.ts";
import { loadKeys, type Target, withFreshKeys, withKeys } from "./keys.ts";
import type { Place } from "./places.ts";
import type { Snapshot } from "./snapshots.ts";

interface WaitingCopy extends SealedCopy {
  readonly sender: string;
}

export interface ReceivedCopy extends ReadCopy {
  /** From the certificate of the key that signed it. */
  readonly from: Profile;
}

export function sendCopy(
  id: string,
  { type, content, source }: Snapshot,
  to: Target,
  message: string,
): Promise<void> {
  const { overview, details } = content;
  return withFreshKeys(async (keys) => {
    const recipient = await keys.recipient(to);
    await api.post("/v1/copies", {
      ...writeCopy(id, { type, overview, message }, details, keys.user, recipient),
      id,
      source,
      file: details.file?.id,
      memo: lockMemo(keys.user, id, { title: overview.title }),
      recipient: to.subject,
      recipient_key: recipient.id,
    });
  });
}

let fetching: Promise<WaitingCopy[]> | undefined;

/**
 * Fetches the copies that wait for the user, with their senders' certificates. Calls at one time share a
 * request.
 */
function waitingCopies(): Promise<WaitingCopy[]> {
  fetching ??= (async () => {
    const [copies, keys] = await Promise.all([api.get<WaitingCopy[]>("/v1/copies"), loadKeys()]);
    const subjects = [...new Set(copies.map(({ sender }) => sender))];
    if (subjects.length) await keys.fetchCertificates({ subjects });
    return copies;
  })().finally(() => {
    fetching = undefined;
  });
  return fetching;
}

async function findCopy(id: string): Promise<ReceivedCopy | undefined> {
  const sealed = (await waitingCopies()).find((copy) => copy.id === id);
  if (!sealed) return undefined;
  return withKeys(({ user, trust }) => {
    const copy = readCopy(sealed, user, (keyId) => trust.author(keyId));
    const { name, address } = trust.author(copy.sender);
    return { ...copy, from: { name, address } };
  });
}

const withdrawn = (): Untrusted => new Untrusted("This copy is no longer on offer.");

/** Decrypts a waiting copy's sender, title and message. It fetches no secret, so it is not recorded. */
export async function receivedCopy(id: string): Promise<ReceivedCopy> {
  const copy = await findCopy(id);
  if (!copy) throw withdrawn();
  return copy;
}

/** Stores a copy as a new entry and returns its id, or nothing if the copy had been accepted already. */
export async function acceptCopy(id: string, place: Place): Promise<string | undefined> {
  const copy = await findCopy(id);
  let blob: string;
  try {
    blob = (await api.post<{ details: string }>(`/v1/copies/${id}/open`)).details;
  } catch (error) {
    if (hasCode(error, "accepted")) return undefined;
    throw error;
  }
  if (!copy) throw withdrawn();
  const content = { overview: copy.overview, details: copy.readDetails(blob) };
  return write([], async (keys, allow_stale) => {
    const { key, entry } = encryptDraft(keys, { id: crypto.randomUUID(), type: copy.type, place, content });
    const bundle = new Bundle().addKey(key).add(wrap(key, keys.place(place)));
    const request = { vault: place.vault, entry, bundle, allow_stale };
    return (await api.post<{ entry: string }>(`/v1/copies/${id}/accept`, request)).entry;
  });
}
