// The FIDO Alliance's Credential Exchange Format.
import { EntryType } from "../../crypto/content.ts";
import { codeUri } from "../code-uri.ts";
import { Draft, type Slots } from "../draft.ts";
import { isRecord, item, type Loose, labelOf, list, lookUp, record, records, text } from "../loose.ts";
import type { Reading } from "../reading.ts";

const { login, card, identity } = EntryType;

const CREDENTIALS: Record<string, { type?: EntryType; slots: Slots }> = {
  "basic-auth": { type: login, slots: { username: "username", password: "password", urls: "url" } },
  "generated-password": { type: login, slots: { password: "password" } },
  "api-key": { type: login, slots: { username: "username", key: "password", url: "url" } },
  wifi: { type: login, slots: { ssid: "username", passphrase: "password" } },
  note: { slots: { content: "notes" } },
  "ssh-key": { slots: { privateKey: "hidden" } },
  "credit-card": {
    type: card,
    slots: { number: "number", fullName: "cardholder", verificationNumber: "cvv", expiryDate: "expiry" },
  },
  address: {
    type: identity,
    slots: {
      streetAddress: "address",
      city: "address",
      territory: "address",
      postalCode: "address",
      country: "address",
      tel: "phone",
    },
  },
  "person-name": {
    type: identity,
    slots: { given: "name", given2: "name", surnamePrefix: "name", surname: "name", surname2: "name" },
  },
  passport: { type: identity, slots: { fullName: "name", passportNumber: "passport" } },
  "drivers-license": { type: identity, slots: { fullName: "name" } },
  "identity-document": { type: identity, slots: { fullName: "name", identificationNumber: "ssn" } },
};

function putCustomField(draft: Draft, { label, value, fieldType }: Loose): void {
  if (/^otpauth:\/\//.test(text(value))) draft.put("totp", text(value), text(label));
  else draft.field(text(label), text(value), fieldType === "concealed-string");
}

function putMembers(draft: Draft, members: Loose, known: Slots = {}): void {
  const wrapped = Object.entries(members).map(([name, value]) => ({
    name,
    value: isRecord(value) && "value" in value ? value.value : value,
    concealed: record(value).fieldType === "concealed-string",
  }));
  const hidden = wrapped.filter(({ name, concealed }) => concealed && !lookUp(known, name));
  const slots = { ...known, ...Object.fromEntries(hidden.map(({ name }) => [name, "hidden" as const])) };
  draft.take(Object.fromEntries(wrapped.map(({ name, value }) => [name, value])), slots);
}

function putCredential(draft: Draft, credential: Loose, titles: Map<unknown, string>): void {
  const { type, id: _, ...members } = credential;
  if (type === "totp") {
    const [secret = "", period, digits, algorithm, issuer, account] = [
      "secret",
      "period",
      "digits",
      "algorithm",
      "issuer",
      "username",
    ].map((name) => text(members[name]));
    draft.put("totp", codeUri({ secret, period, digits, algorithm, issuer, account }));
  } else if (type === "passkey") {
    draft.type ??= login;
    draft.put("username", text(members.username));
    draft.put("url", text(members.rpId));
    draft.keepPasskey(credential);
  } else if (type === "custom-fields") {
    for (const field of records(members.fields)) putCustomField(draft, field);
  } else if (type === "item-reference") {
    const linked = record(members.reference).item;
    draft.put("field", titles.get(linked) || text(linked), "Linked item");
  } else if (type === "file") {
    draft.put("field", text(members.name), "File");
    draft.warn(`Its file “${text(members.name)}” is not in the export.`);
  } else {
    const known = lookUp(CREDENTIALS, text(type));
    draft.type = known?.type === login ? login : (draft.type ?? known?.type);
    putMembers(draft, members, known?.slots);
  }
}

function draftOf(source: Loose, titles: Map<unknown, string>): Draft {
  const draft = new Draft();
  const credentials = records(source.credentials);
  const scope = record(source.scope);
  draft.favorite = source.favorite === true;
  draft.put("changed", text(source.modifiedAt));
  for (const url of list(scope.urls)) draft.put("url", text(url));
  for (const { bundleId } of records(scope.androidApps)) draft.put("url", `androidapp://${text(bundleId)}`);
  for (const tag of list(source.tags)) draft.put("tag", text(tag));
  for (const credential of credentials) putCredential(draft, credential, titles);
  draft.put("field", text(source.subtitle), "Subtitle");
  const kind = draft.type === login ? "" : labelOf(text(credentials[0]?.type).replaceAll("-", " "));
  draft.put("title", text(source.title) || kind);
  return draft;
}

/** Collections name their items, and an item can be in several. */
function pathsByItem(
  collections: unknown,
  reading: Reading,
  above: string[] = [],
  paths = new Map<unknown, string[][]>(),
) {
  for (const collection of records(collections)) {
    const path = [...above, text(collection.title).trim()].filter(Boolean);
    reading.found.folders.push(path);
    for (const link of records(collection.items))
      paths.set(link.item, [...(paths.get(link.item) ?? []), path]);
    pathsByItem(collection.subCollections, reading, path, paths);
  }
  return paths;
}

export function readCxf(document: Loose, reading: Reading): void {
  let number = 0;
  for (const account of records(document.accounts ?? document)) {
    const paths = pathsByItem(account.collections, reading);
    const titles = new Map(records(account.items).map(({ id, title }) => [id, text(title)]));
    for (const value of list(account.items)) {
      reading.attempt(`Item ${++number}`, (where) => {
        const draft = draftOf(item(value), titles);
        const [first = [], ...others] = paths.get(item(value).id) ?? [];
        draft.folder = first;
        for (const other of others) draft.put("tag", other.join("/"));
        return draft.finish(reading, where);
      });
    }
  }
}
