import { EntryType } from "../../crypto/content.ts";
import { codeUri } from "../code-uri.ts";
import { Draft, ignoring, type Slots } from "../draft.ts";
import { item, type Loose, list, lookUp, records, text } from "../loose.ts";
import type { Reading } from "../reading.ts";

const { login, note, card, identity, oneTimeCode } = EntryType;

const TYPES: Record<string, EntryType> = {
  website_password: login,
  application_password: login,
  bookmark: login,
  note,
  totp: oneTimeCode,
  credit_card: card,
  identity,
};

/** Members are named here without the item's type, which Psono puts in front of them. */
const COMMON: Slots = {
  title: "title",
  username: "username",
  password: "password",
  url: "url",
  notes: "notes",
  tags: "tag",
  callback_pass: "hidden",
  write_date: "changed",
  ...ignoring("id type urlfilter url_filter auto_submit autosubmit allow_http create_date deleted"),
  ...ignoring("custom_fields variables totp_code totp_period totp_digits totp_algorithm"),
};

const BY_TYPE: Record<string, Slots> = {
  credit_card: { name: "cardholder", number: "number", cvc: "cvv", valid_through: "expiry" },
  identity: {
    first_name: "name",
    last_name: "name",
    address: "address",
    city: "address",
    state: "address",
    postal_code: "address",
    country: "address",
    phone_number: "phone",
    email: "email",
  },
};

function draftOf({ name, ...source }: Loose): Draft {
  const draft = new Draft();
  const type = text(source.type);
  const prefix = type === "totp" ? /^totp_(?=title|notes)/ : new RegExp(`^${type.replace(/\W/g, "")}_`);
  const own = Object.fromEntries(
    Object.entries(source).map(([member, value]) => [member.replace(prefix, ""), value]),
  );
  draft.type = lookUp(TYPES, type);
  draft.put("title", text(name));
  if (type === "passkey") {
    draft.keepPasskey(own);
    return draft;
  }
  draft.take(own, { ...COMMON, ...lookUp(BY_TYPE, type) });
  const [secret = "", period, digits, algorithm] = ["code", "period", "digits", "algorithm"].map((part) =>
    text(own[`totp_${part}`]),
  );
  draft.put("totp", codeUri({ secret, period, digits, algorithm, account: draft.title }));
  for (const { key, value } of records(own.variables)) draft.field(text(key), text(value), true);
  for (const field of records(own.custom_fields))
    draft.field(text(field.name), text(field.value), field.type === "password");
  return draft;
}

export function readPsono(document: Loose, reading: Reading): void {
  let number = 0;
  const readFolder = (folder: Loose, path: string[], deleted: boolean) => {
    if (!deleted) reading.found.folders.push(path);
    for (const value of list(folder.items)) {
      reading.attempt(`Item ${++number}`, (where) => {
        if (deleted || item(value).deleted) return reading.trash();
        const draft = draftOf(item(value));
        draft.folder = path;
        return draft.finish(reading, where);
      });
    }
    for (const child of records(folder.folders)) {
      readFolder(
        child,
        [...path, text(child.name).trim()].filter(Boolean),
        deleted || Boolean(child.deleted),
      );
    }
  };
  readFolder(document, [], false);
}
