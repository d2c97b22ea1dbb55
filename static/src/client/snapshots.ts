// What goes into a copy or a link.
import { type Content, EntryType } from "../crypto/content.ts";
import { ApiError } from "./api.ts";
import { downloadFile, uploadFile } from "./files.ts";
import type { OpenedEntry } from "./opening.ts";
import type { Progress } from "./places.ts";

export interface Snapshot {
  readonly type: EntryType;
  readonly content: Content;
  /** The entry that it comes from, against which the server authorises and records it. */
  readonly source?: { readonly entry: string; readonly secret_version: number };
}

const LONGEST_TEXT = 1_000_000;

/**
 * Prepares an entry's content for sharing. A file is encrypted anew, so that a share gives away neither the
 * key nor the chunks of the entry's own.
 */
export async function snapshotOf(
  entry: OpenedEntry,
  content: Content,
  progress?: Progress,
): Promise<Snapshot> {
  const source = { entry: entry.id, secret_version: entry.secret_version };
  const { overview, details } = content;
  if (!details.file) return { type: entry.type, content, source };
  const plain = await downloadFile(entry, (fraction) => progress?.(fraction / 2));
  const named = new File([plain], details.file.name, { type: details.file.media_type });
  const file = await uploadFile(named, null, (fraction) => progress?.((1 + fraction) / 2));
  return { type: entry.type, content: { overview, details: { ...details, file } }, source };
}

/** Prepares a text, a file or both for sharing, from no entry. */
export async function looseSnapshot(
  title: string,
  notes: string,
  plain?: File,
  progress?: Progress,
): Promise<Snapshot> {
  if (notes.length > LONGEST_TEXT) {
    throw new ApiError("A text has at most a million characters. Share more as a file.", "too_large", "text");
  }
  if (!plain) return { type: EntryType.note, content: { overview: { title }, details: { notes } } };
  const file = await uploadFile(plain, null, progress);
  return {
    type: EntryType.file,
    content: { overview: { title, size: file.size }, details: { notes, file } },
  };
}
