// Where the named strings of a KeePass entry go.
import { Secret } from "otpauth";
import { fromBase64 } from "../../crypto/bytes.ts";
import { codeUri } from "../code-uri.ts";
import type { Draft, Slots } from "../draft.ts";
import { LABELS, MEMBERS_OF } from "../item.ts";
import { lookUp } from "../loose.ts";

export type Strings = Map<string, { value: string; hidden: boolean }>;

/** Argon's own export notes under these names, in an entry's custom data, what KeePass has no place for. */
export const CUSTOM_DATA = { type: "Argon.Type", favorite: "Argon.Favorite" };

const STANDARD: Slots = {
  Title: "title",
  UserName: "username",
  Password: "password",
  URL: "url",
  Notes: "notes",
};

type Take = (name: string) => string;

const SECRET_SPELLINGS: Record<string, (secret: string) => string> = {
  "-Base32": (secret) => secret,
  "-Hex": (secret) => Secret.fromHex(secret.replace(/\s/g, "")).base32,
  "-Base64": (secret) => new Secret({ buffer: fromBase64(secret).buffer }).base32,
  "": (secret) => Secret.fromUTF8(secret).base32,
};

/** KeePass's own spelling. */
function builtInCode(prefix: "TimeOtp" | "HmacOtp", take: Take, account: string): string {
  for (const [suffix, toBase32] of Object.entries(SECRET_SPELLINGS)) {
    const secret = take(`${prefix}-Secret${suffix}`);
    if (!secret) continue;
    const [period, digits, algorithm] = ["Period", "Length", "Algorithm"].map((name) =>
      take(`${prefix}-${name}`),
    );
    const counter = prefix === "HmacOtp" ? take("HmacOtp-Counter") || "0" : "";
    return codeUri({ secret: toBase32(secret), period, digits, algorithm, counter, account });
  }
  return "";
}

/** A URI, a bare secret, or the KeeOtp plug-in's "key=…&step=…". */
function otpCode(otp: string, account: string): string {
  if (!/^(\w+=[^&]*&)*key=/.test(otp)) return otp;
  const { key = "", step, size, otpHashMode, counter, type } = Object.fromEntries(new URLSearchParams(otp));
  const moving = type?.toLowerCase() === "hotp" ? { counter: counter ?? "0" } : { period: step };
  return codeUri({ secret: key, digits: size, algorithm: otpHashMode, account, ...moving });
}

/** The Tray TOTP plug-in's seed, with "period;digits". */
function trayCode(take: Take, account: string): string {
  const secret = take("TOTP Seed");
  if (!secret) return "";
  const [period, digits] = take("TOTP Settings").split(";");
  return digits === "S" ? `steam://${secret}` : codeUri({ secret, period, digits, account });
}

export function putStrings(draft: Draft, strings: Strings): void {
  const take = (name: string) => {
    const value = strings.get(name)?.value ?? "";
    strings.delete(name);
    return value;
  };
  for (const [name, slot] of Object.entries(STANDARD)) draft.put(slot, take(name));
  const account = draft.title;
  const codes = [
    otpCode(take("otp"), account),
    trayCode(take, account),
    builtInCode("TimeOtp", take, account),
    builtInCode("HmacOtp", take, account),
  ];
  for (const code of codes) draft.put("totp", code);
  for (const member of draft.type ? MEMBERS_OF[draft.type] : []) {
    if (!lookUp({ username: true, password: true, totp: true }, member))
      draft.put(member, take(LABELS[member]));
  }
  for (const [name, { value, hidden }] of strings) {
    if (/^KP2A_URL/.test(name)) draft.put("url", value);
    else draft.field(name, value, hidden);
  }
}
