// Reads any export. The format is told from the content, never from the file's name.
import { ARCHIVE_MAGIC } from "../crypto/archive.ts";
import { toHex } from "../crypto/bytes.ts";
import { Untrusted } from "../crypto/errors.ts";
import { readCsv } from "./csv/read.ts";
import { Draft } from "./draft.ts";
import { decodeText } from "./encoding.ts";
import { readArchive } from "./formats/archive.ts";
import { readJson } from "./json.ts";
import { readDatabase, readKeePassXml } from "./keepass/database.ts";
import { checkSize, LIMITS } from "./limits.ts";
import { type Findings, Locked, Reading, type ReadOptions, Refusal } from "./reading.ts";
import { baseName, Members } from "./zip.ts";

const KDBX = "03d9a29a67fb4bb5";
const ZIP = /^504b0(304|506)/;
const SPREADSHEET = "This is a spreadsheet. Save it as CSV (UTF-8), and choose that file.";

/** By their first bytes. */
const UNREADABLE: Record<string, string> = {
  "03d9a29a65fb4bb5": "This is a KeePass 1 database. Open it in KeePassXC or KeePass 2, and save it as KDBX.",
  d0cf11e0: SPREADSHEET,
  "25504446": "This is a PDF file. Export as CSV or JSON instead.",
  "1f8b08": "This file is compressed with gzip. Unpack it first.",
};

/** Text that was copied out of a chat or a wiki. The blank line keeps the lines' numbers. */
function unfenced(text: string): string {
  return text.startsWith("```") ? text.replace(/^```\w*(?=[\r\n])/, "").replace(/[\r\n]```\s*$/, "") : text;
}

async function readText(bytes: Uint8Array, reading: Reading, members = new Members()): Promise<void> {
  checkSize("The text", bytes.length, LIMITS.textBytes);
  const text = unfenced(decodeText(bytes, reading));
  const start = text.trimStart().slice(0, 200);
  if (start === "") throw new Refusal("The file is empty.");
  if (start.startsWith("-----BEGIN PGP"))
    throw new Refusal("This file is encrypted with PGP. Decrypt it first.");
  if (/^(\{\s*("|\}|$)|\[\s*[{\]])/.test(start)) await readJson(text, reading, members);
  else if (/^<([?!]|KeePassFile|html)/i.test(start)) readKeePassXml(text, reading);
  else readCsv(text, reading);
}

/** A zip of one manager's CSV files, or one that somebody made to send an export. */
async function readEachMember(members: Members, reading: Reading): Promise<void> {
  const paths = members.paths().filter((path) => /\.(csv|tsv|json|xml)$/i.test(path));
  let firstRefusal: Refusal | undefined;
  for (const path of paths.sort((a, b) => Number(/json$/i.test(a)) - Number(/json$/i.test(b)))) {
    reading.part = path;
    try {
      await readText(members.take(path), reading);
    } catch (error) {
      if (!(error instanceof Refusal) || error instanceof Locked) throw error;
      firstRefusal ??= new Refusal(`${path}: ${error.message}`);
      reading.warn(path, `${error.message} It is left out.`);
    }
  }
  if (!reading.found.format)
    throw firstRefusal ?? new Refusal("The zip holds no export that Argon can read.");
  if (reading.found.columns && paths.length > 1) {
    throw new Refusal(
      "The zip holds several files, and one needs its columns chosen. Unpack it, and import each.",
    );
  }
}

async function readZip(bytes: Uint8Array, reading: Reading): Promise<void> {
  const members = Members.unzip(bytes);
  const named = (name: RegExp) =>
    members.paths().find((path) => name.test(baseName(path)) && !/(attachments|files)\//.test(path));
  if (named(/^(\[Content_Types\]\.xml|mimetype)$/)) throw new Refusal(SPREADSHEET);
  if (named(/^data\.pgp$/))
    throw new Refusal("This Proton Pass export is encrypted with PGP. Export again without encryption.");
  const main = named(/^(export\.data|data\.json)$/);
  if (main) await readText(members.take(main), reading, members);
  else await readEachMember(members, reading);
  reading.part = "";
  for (const path of members.paths()) {
    if (baseName(path) === "export.attributes") continue;
    if (!/(^|\/)attachments\/|(^|\/)files\/.*__/.test(path))
      reading.warn(path, "No item uses this file, so it is left out.");
    else {
      const draft = new Draft();
      [draft.file] = members.attach((other) => other === path);
      draft.warn("The export does not say which item this file belongs to. It becomes an entry of its own.");
      reading.attempt(path, (where) => draft.finish(reading, where));
    }
  }
}

async function readFile(file: Blob, reading: Reading): Promise<void> {
  const magic = toHex(new Uint8Array(await file.slice(0, 8).arrayBuffer()));
  const unreadable = Object.entries(UNREADABLE).find(([start]) => magic.startsWith(start));
  if (unreadable) throw new Refusal(unreadable[1]);
  if (magic === toHex(ARCHIVE_MAGIC)) {
    checkSize("The archive", file.size, LIMITS.archiveBytes);
    return readArchive(file, reading);
  }
  checkSize("The file", file.size, magic === KDBX || ZIP.test(magic) ? LIMITS.packedBytes : LIMITS.textBytes);
  const buffer = await file.arrayBuffer();
  if (ZIP.test(magic)) return readZip(new Uint8Array(buffer), reading);
  if (magic !== KDBX) return readText(new Uint8Array(buffer), reading);
  const { openKdbx } = await import("./keepass/kdbx.ts");
  reading.found.format = "KeePass KDBX";
  readDatabase(await openKdbx(buffer, reading.options), reading);
}

export async function readExport(file: Blob, options: ReadOptions = {}): Promise<Findings> {
  const reading = new Reading(options);
  try {
    await readFile(file, reading);
  } catch (error) {
    if (error instanceof Untrusted) throw new Refusal(error.message);
    if (error instanceof RangeError)
      throw new Refusal("The file is damaged, nested too deeply, or too large for this device.");
    throw error;
  }
  return reading.found;
}
