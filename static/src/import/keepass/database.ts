// The XML that KeePass exports, which is also what a KDBX file holds.
import { fromBase64, toHex } from "../../crypto/bytes.ts";
import { EntryType } from "../../crypto/content.ts";
import { Draft } from "../draft.ts";
import { type Attachment, type ReadItem, TYPES_BY_NAME } from "../item.ts";
import { lookUp } from "../loose.ts";
import type { Reading } from "../reading.ts";
import { attachment } from "../zip.ts";
import { Unpacker } from "./gunzip.ts";
import { CUSTOM_DATA, putStrings, type Strings } from "./strings.ts";
import { child, children, descendants, isSet, parseKeePassXml, textAt, type XmlElement } from "./xml.ts";

export interface Database {
  root: XmlElement;
  unpacker: Unpacker;
  /** In a KDBX file: the plain bytes of protected values. */
  unprotected?: Map<XmlElement, Uint8Array>;
  /** In KDBX 4: the files of the inner header. */
  innerFile?: (ref: string) => Uint8Array | undefined;
}

const REFERENCE = /\{REF:([TUPAN])@I:([\da-f]{32})\}/gi;
const REFERENCED: Record<string, string> = { T: "Title", U: "UserName", P: "Password", A: "URL", N: "Notes" };
const MOST_REFERENCES = 100;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

class DatabaseReader {
  private number = 0;
  private entriesById?: Map<string, XmlElement>;
  private readonly files = new Map<string, Blob | undefined>();

  constructor(
    private readonly database: Database,
    private readonly reading: Reading,
  ) {}

  private stringsOf(entry: XmlElement): Strings {
    const strings: Strings = new Map();
    for (const pair of children(entry, "String")) {
      const value = child(pair, "Value");
      if (!value) continue;
      const bytes = this.database.unprotected?.get(value);
      const hidden = bytes !== undefined || isSet(value, "ProtectInMemory");
      strings.set(textAt(pair, "Key"), { value: bytes ? decoder.decode(bytes) : value.text, hidden });
    }
    return strings;
  }

  private entryWithId(id: string): XmlElement | undefined {
    this.entriesById ??= new Map(
      descendants(this.database.root, ({ name }) => name === "Group")
        .flatMap((group) => children(group, "Entry"))
        .map((entry) => [toHex(fromBase64(textAt(entry, "UUID"))), entry]),
    );
    return this.entriesById.get(id.toLowerCase());
  }

  /** `budget` ends references that lead in a circle. */
  private resolve(value: string, budget = { left: MOST_REFERENCES }): string {
    return value.replace(REFERENCE, (reference, letter: string, id: string) => {
      const entry = budget.left-- > 0 ? this.entryWithId(id) : undefined;
      const target = entry && this.stringsOf(entry).get(lookUp(REFERENCED, letter.toUpperCase()) ?? "");
      return target ? this.resolve(target.value, budget) : reference;
    });
  }

  private bytesOf(element: XmlElement | undefined): Uint8Array | undefined {
    if (!element) return undefined;
    const bytes = this.database.unprotected?.get(element) ?? fromBase64(element.text);
    return isSet(element, "Compressed") && bytes.length > 0 ? this.database.unpacker.gunzip(bytes) : bytes;
  }

  private pooledFile(ref: string): Blob | undefined {
    if (!this.files.has(ref)) {
      const pool = children(child(this.database.root, "Meta", "Binaries"));
      const bytes =
        this.database.innerFile?.(ref) ?? this.bytesOf(pool.find(({ attributes }) => attributes.ID === ref));
      this.files.set(ref, bytes && attachment("", bytes).content);
    }
    return this.files.get(ref);
  }

  private filesOf(entry: XmlElement, draft: Draft): Attachment[] {
    return children(entry, "Binary").flatMap((pair) => {
      const value = child(pair, "Value");
      const ref = value?.attributes.Ref;
      const file = attachment(
        textAt(pair, "Key"),
        (ref === undefined && this.bytesOf(value)) || new Uint8Array(),
      );
      const content = ref === undefined ? file.content : this.pooledFile(ref);
      if (!content) draft.warn(`Its file “${file.name}” is not in the export.`);
      return content ? [{ ...file, content }] : [];
    });
  }

  private draftOf(entry: XmlElement, type: EntryType | undefined): Draft {
    const draft = new Draft();
    draft.type = type;
    const strings = this.stringsOf(entry);
    for (const string of strings.values()) {
      string.value = this.resolve(string.value);
      if (/\{REF:/i.test(string.value))
        draft.warn(
          "It refers to another entry in a way that Argon cannot follow. The reference is kept as text.",
        );
    }
    putStrings(draft, strings);
    if (textAt(entry, "Times", "Expires") === "True")
      draft.put("field", isoTime(textAt(entry, "Times", "ExpiryTime")).slice(0, 10), "Expires");
    draft.put("field", textAt(entry, "OverrideURL"), "Override URL");
    draft.put("field", textAt(entry, "AutoType", "DefaultSequence"), "Auto-Type");
    return draft;
  }

  private itemOf(entry: XmlElement, folder: string[], where: string): ReadItem {
    const data = new Map(
      children(child(entry, "CustomData")).map((pair) => [textAt(pair, "Key"), textAt(pair, "Value")]),
    );
    const draft = this.draftOf(entry, TYPES_BY_NAME.get(data.get(CUSTOM_DATA.type) ?? ""));
    draft.folder = folder;
    draft.favorite = data.has(CUSTOM_DATA.favorite);
    draft.put("changed", isoTime(textAt(entry, "Times", "LastModificationTime")));
    for (const tag of textAt(entry, "Tags").split(/[;,]/)) draft.put("tag", tag);
    draft.attachments.push(...this.filesOf(entry, draft));
    if (draft.type === EntryType.file) {
      draft.file = draft.attachments.shift();
      draft.type = undefined;
    }
    const item = draft.finish(this.reading, where);
    for (const old of children(child(entry, "History"), "Entry")) {
      const content = this.draftOf(old, item.type).content(item.type);
      item.history.push({ content, ...(item.file && { file: item.file }) });
    }
    return item;
  }

  readGroup(group: XmlElement, folder: string[], inBin: boolean): void {
    const bin = textAt(this.database.root, "Meta", "RecycleBinUUID");
    const trashed = inBin || (/[^A=]/.test(bin) && textAt(group, "UUID") === bin);
    if (!trashed) this.reading.found.folders.push(folder);
    if (!trashed && textAt(group, "Notes").trim()) {
      const draft = new Draft();
      draft.folder = folder;
      draft.put("title", `Notes on ${textAt(group, "Name")}`);
      draft.put("notes", textAt(group, "Notes"));
      draft.warn("Folders have no notes in Argon, so these become a secure note.");
      this.reading.found.folderNotes.push(draft.finish(this.reading, `Group “${textAt(group, "Name")}”`));
    }
    for (const entry of children(group, "Entry")) {
      this.reading.attempt(`Entry ${++this.number}`, (where) =>
        trashed ? this.reading.trash() : this.itemOf(entry, folder, where),
      );
    }
    for (const inner of children(group, "Group")) {
      this.readGroup(inner, [...folder, textAt(inner, "Name").trim()].filter(Boolean), trashed);
    }
  }
}

/** KDBX 4 writes a time as the seconds since the year 1, in base64. */
function isoTime(time: string): string {
  if (time.includes(":") || time.length !== 12) return time;
  const seconds = Number(new DataView(fromBase64(time).buffer).getBigInt64(0, true));
  return new Date(Date.parse("0001-01-01T00:00:00Z") + seconds * 1000).toJSON() ?? "";
}

export function readDatabase(database: Database, reading: Reading): void {
  const reader = new DatabaseReader(database, reading);
  for (const group of children(child(database.root, "Root"), "Group")) reader.readGroup(group, [], false);
}

export function readKeePassXml(xml: string, reading: Reading): void {
  reading.found.format ||= "KeePass XML";
  readDatabase({ root: parseKeePassXml(xml), unpacker: new Unpacker() }, reading);
}
