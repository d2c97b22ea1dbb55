import { randomBytes, toBase64 } from "../crypto/bytes.ts";
import type { Content, FileReference } from "../crypto/content.ts";
import { KEY_BYTES } from "../crypto/derive.ts";
import { Untrusted } from "../crypto/errors.ts";
import { chunkCount, decryptFile, encryptFile } from "../crypto/file.ts";
import { ApiError, api } from "./api.ts";
import { withKeys } from "./keys.ts";
import type { Place, Progress } from "./places.ts";

export const LARGEST_FILE = 256 * 1024 * 1024;

/**
 * Encrypts and uploads a file, and returns the reference to put in an entry or a share. Until then the file
 * belongs to nothing. A share has no `place`.
 */
export async function uploadFile(
  content: File,
  place: Place | null,
  progress?: Progress,
  signal?: AbortSignal,
): Promise<FileReference> {
  if (content.size > LARGEST_FILE) {
    const size = Math.ceil(content.size / 2 ** 20);
    throw new ApiError(`A file can be 256 MiB at most; this one is ${size} MiB.`, "too_large", "file");
  }
  // Before the long part, so that a place whose key does not open is refused at once.
  await withKeys((keys) => place && keys.keyring.newest(keys.container(place), keys.vault(place.vault)));
  const file = {
    id: crypto.randomUUID(),
    key: toBase64(randomBytes(KEY_BYTES)),
    name: content.name,
    size: content.size,
    media_type: content.type,
  };
  const chunks = chunkCount(content.size);
  await api.post("/v1/files", { id: file.id, chunks });
  try {
    let index = 0;
    for await (const chunk of encryptFile(file, content)) {
      signal?.throwIfAborted();
      await api.repeatable("PUT", `/v1/files/${file.id}/chunks/${index++}`, chunk);
      progress?.(index / chunks);
    }
  } catch (error) {
    // If this fails too, a job clears the chunks.
    await api.delete(`/v1/files/${file.id}`).catch(() => {});
    throw error;
  }
  return file;
}

export function downloadFile(entry: { id: string; content: Content }, progress?: Progress): Promise<Blob> {
  const { file } = entry.content.details;
  if (!file) return Promise.reject(new Untrusted("This entry holds no file."));
  // Its author chose the id, so it must not be able to name another route.
  const path = `/v1/entries/${entry.id}/files/${encodeURIComponent(file.id)}/chunks`;
  return decryptFile(file, async (index) => {
    const chunk = await api.get<Uint8Array>(`${path}/${index}`);
    progress?.((index + 1) / chunkCount(file.size));
    return chunk;
  });
}
