import { tryCodeSource } from "../vault/one-time-code.ts";

export interface CodeSettings {
  secret: string;
  period?: string;
  digits?: string;
  algorithm?: string;
  counter?: string;
  issuer?: string;
  account?: string;
}

/** For formats that keep a one-time code's settings apart from its secret. */
export function codeUri({ secret, account = "", algorithm = "", ...settings }: CodeSettings): string {
  if (!secret || secret.includes("://")) return secret;
  const parameters = {
    secret: secret.replace(/[\s=-]/g, ""),
    algorithm: algorithm.toUpperCase().replace(/HMAC|[-_]/g, ""),
    ...settings,
  };
  const query = Object.entries(parameters).flatMap(([name, value]) =>
    value ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  const label = encodeURIComponent(account || settings.issuer || "Account");
  return `otpauth://${settings.counter ? "hotp" : "totp"}/${label}?${query.join("&")}`;
}

export function isUsableCode(text: string): boolean {
  return !(tryCodeSource(text) instanceof Error);
}
