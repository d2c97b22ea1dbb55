// Tells the JSON formats apart.
import { readBitwarden } from "./formats/bitwarden.ts";
import { unlockBitwarden } from "./formats/bitwarden-protected.ts";
import { readCxf } from "./formats/cxf.ts";
import { readKeeper } from "./formats/keeper.ts";
import { readOnePassword } from "./formats/onepassword.ts";
import { readProton } from "./formats/proton.ts";
import { readPsono } from "./formats/psono.ts";
import { readSafariCards } from "./formats/safari-cards.ts";
import { isRecord, type Loose, record, records } from "./loose.ts";
import { type Reading, Refusal } from "./reading.ts";
import type { Members } from "./zip.ts";

interface JsonFormat {
  name: string;
  fits(document: Loose): boolean;
  read(document: Loose, reading: Reading, members: Members): void;
}

function some(values: unknown, test: (value: Loose) => boolean): boolean {
  return Array.isArray(values) && records(values).some(test);
}

const FORMATS: readonly JsonFormat[] = [
  {
    name: "1Password 1PUX",
    fits: ({ accounts }) => some(accounts, (account) => "vaults" in account),
    read: readOnePassword,
  },
  {
    name: "FIDO CXF",
    fits: (document) =>
      "exporterRpId" in document ||
      some(document.items, (item) => "credentials" in item) ||
      ("email" in document && "items" in document),
    read: readCxf,
  },
  { name: "Proton Pass JSON", fits: ({ vaults }) => isRecord(vaults), read: readProton },
  { name: "Keeper JSON", fits: ({ records }) => Array.isArray(records), read: readKeeper },
  {
    name: "Safari payment cards",
    fits: ({ payment_cards }) => Array.isArray(payment_cards),
    read: readSafariCards,
  },
  {
    name: "Bitwarden JSON",
    fits: (document) =>
      Array.isArray(document.items) &&
      ("encrypted" in document ||
        "collections" in document ||
        some(document.items, (item) => Number(item.type) > 0)),
    read: readBitwarden,
  },
  {
    name: "Psono JSON",
    fits: ({ items, folders }) =>
      some(items, (item) => typeof item.type === "string") || some(folders, (folder) => "name" in folder),
    read: readPsono,
  },
];

function parse(json: string): Loose {
  try {
    return record(JSON.parse(json));
  } catch (error) {
    // The engine's own message quotes the file, and could show a password.
    const position = Number(/position (\d+)/.exec(String(error))?.[1] ?? Number.NaN);
    const where = position >= 0 ? ` near line ${json.slice(0, position).split("\n").length}` : "";
    throw new Refusal(`The file starts as JSON, but is damaged or cut short${where}. Export it again.`);
  }
}

export async function readJson(json: string, reading: Reading, members: Members): Promise<void> {
  let document = parse(json);
  if (document.encrypted === true && !("vaults" in document)) {
    document = parse(await unlockBitwarden(document, reading.options.password));
  }
  if ("nonce" in document && "text" in document) {
    throw new Refusal(
      "Argon cannot open Psono's encrypted JSON. Export again as KeePass (KDBX), or without a password.",
    );
  }
  const format = FORMATS.find(({ fits }) => fits(document));
  if (!format) throw new Refusal("This JSON file is not an export that Argon knows.");
  reading.found.format ||= format.name;
  format.read(document, reading, members);
}
