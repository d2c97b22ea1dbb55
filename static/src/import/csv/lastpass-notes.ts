// LastPass writes cards, addresses, Wi-Fi networks and the like as lines of "Key:Value" in a note.
import { EntryType } from "../../crypto/content.ts";
import type { Draft, Slots } from "../draft.ts";
import { lookUp, parsed, record, text } from "../loose.ts";

const KINDS: Record<string, { type: EntryType; slots: Slots }> = {
  "Credit Card": {
    type: EntryType.card,
    slots: {
      "Name on Card": "cardholder",
      Number: "number",
      "Security Code": "cvv",
      "Expiration Date": "expiry",
    },
  },
  Address: {
    type: EntryType.identity,
    slots: {
      "First Name": "name",
      "Middle Name": "name",
      "Last Name": "name",
      "Address 1": "address",
      "Address 2": "address",
      "Address 3": "address",
      "City / Town": "address",
      State: "address",
      "Zip / Postal Code": "address",
      Country: "address",
      "Email Address": "email",
      Phone: "phone",
      "Mobile Phone": "phone",
    },
  },
  Passport: { type: EntryType.identity, slots: { Name: "name", Number: "passport" } },
  "Social Security": { type: EntryType.identity, slots: { Name: "name", Number: "ssn" } },
  "Driver's License": { type: EntryType.identity, slots: { Name: "name", Number: "hidden" } },
};

const ANY_KIND: Slots = { Language: "ignore", Username: "username", Password: "password" };
const PEM_BLOCK = /^-----BEGIN (?![\s\S]*-----END )/;

function pairsOf(body: string): [string, string][] {
  const pairs: [string, string][] = [];
  for (const line of body.split(/\r\n|\r|\n/)) {
    const last = pairs.at(-1);
    const colon = line.indexOf(":");
    if (last && (colon === -1 || last[0] === "Notes" || PEM_BLOCK.test(last[1]))) last[1] += `\n${line}`;
    else pairs.push([line.slice(0, colon), line.slice(colon + 1)]);
  }
  return pairs;
}

function plain(value: string): string {
  // A date that was never set is only its commas.
  if (/^,+$/.test(value)) return "";
  if (!value.startsWith('{"num"')) return value;
  const { num, ext } = record(parsed(value) ?? { num: value });
  return [text(num), text(ext)].filter(Boolean).join(" ext. ");
}

export function unpackLastPassNote(draft: Draft, body: string): boolean {
  if (!body.startsWith("NoteType:")) return false;
  const [[, name] = ["", ""], ...pairs] = pairsOf(body);
  const kind = lookUp(KINDS, name);
  for (const [key, value] of pairs) {
    const slot = key === "Notes" ? "notes" : (lookUp(kind?.slots, key) ?? lookUp(ANY_KIND, key) ?? "field");
    draft.put(slot, slot === "password" || slot === "notes" ? value : plain(value), key);
  }
  draft.type = kind?.type ?? (draft.has("password") ? EntryType.login : EntryType.note);
  if (!kind && !name.startsWith("Custom_")) draft.put("field", name, "Kind");
  return true;
}
