// The encryption of Argon's archive: a header, then one file stream under a stretched password.
import { concat, equal, fromBase64, toBase64, toHex, utf8 } from "./bytes.ts";
import type { FileReference } from "./content.ts";
import { derive, sha256 } from "./derive.ts";
import { Untrusted } from "./errors.ts";
import { decryptFile, encryptFile } from "./file.ts";
import { body, FORMAT_VERSION } from "./frame.ts";
import { checkStretching, newStretching, type Stretching, stretch } from "./password.ts";

export const ARCHIVE_MAGIC = utf8("ARGONARC");

const AT = { salt: 9, memory: 25, passes: 29, size: 33, check: 41, end: 57 };
const STREAM_START_BYTES = 25;
const CHUNK_BYTES = 1024 * 1024 + 17;

export interface ArchiveHeader {
  bytes: Uint8Array;
  stretching: Stretching;
  size: number;
}

function checkOf(key: Uint8Array): Uint8Array {
  return derive(key, "id").subarray(0, AT.end - AT.check);
}

/**
 * Describes the archive's content as a file. Its id comes from the header, so that no byte of the header can
 * be changed.
 */
function streamOf(header: Uint8Array, key: Uint8Array, size: number): FileReference {
  const id = toHex(sha256(header).subarray(0, 16)).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  return { id, key: toBase64(key), size, name: "", media_type: "" };
}

export async function encryptArchive(content: Blob, password: string): Promise<Blob> {
  const stretching = newStretching();
  const key = stretch(password, stretching);
  const numbers = new DataView(new ArrayBuffer(AT.check - AT.memory));
  numbers.setUint32(0, stretching.memory_kib);
  numbers.setUint32(AT.passes - AT.memory, stretching.passes);
  numbers.setBigUint64(AT.size - AT.memory, BigInt(content.size));
  const header = concat(
    ARCHIVE_MAGIC,
    FORMAT_VERSION,
    fromBase64(stretching.salt),
    new Uint8Array(numbers.buffer),
    checkOf(key),
  );
  const parts = [new Blob([header])];
  for await (const chunk of encryptFile(streamOf(header, key, content.size), content))
    parts.push(new Blob([chunk]));
  return new Blob(parts);
}

export async function readArchiveHeader(archive: Blob): Promise<ArchiveHeader> {
  const bytes = new Uint8Array(await archive.slice(0, AT.end).arrayBuffer());
  body(bytes.subarray(ARCHIVE_MAGIC.length), AT.end - AT.salt);
  const numbers = new DataView(bytes.buffer);
  const salt = toBase64(bytes.subarray(AT.salt, AT.memory));
  const stretching = { salt, memory_kib: numbers.getUint32(AT.memory), passes: numbers.getUint32(AT.passes) };
  try {
    checkStretching(stretching);
  } catch {
    throw new Untrusted("The archive asks for password hashing that is too weak or too costly.");
  }
  return { bytes, stretching, size: Number(numbers.getBigUint64(AT.size)) };
}

/** Decrypts an archive's content, or gives nothing if the password is wrong. */
export async function decryptArchive(
  archive: Blob,
  header: ArchiveHeader,
  password: string,
): Promise<Blob | undefined> {
  const key = stretch(password, header.stretching);
  if (!equal(checkOf(key), header.bytes.subarray(AT.check))) return undefined;
  const endOf = (index: number) => AT.end + STREAM_START_BYTES + (index + 1) * CHUNK_BYTES;
  let end = 0;
  const content = await decryptFile(streamOf(header.bytes, key, header.size), async (index) => {
    end = endOf(index);
    return new Uint8Array(await archive.slice(index === 0 ? AT.end : endOf(index - 1), end).arrayBuffer());
  });
  if (archive.size > end) throw new Untrusted("The archive goes on past its end.");
  return content;
}
