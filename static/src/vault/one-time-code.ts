// One-time codes (RFC 4226 and 6238) from an otpauth:// URI or a bare base 32 secret.
import { HOTP, Secret } from "otpauth";

export interface CodeSource {
  readonly secret: Secret;
  readonly algorithm: string;
  readonly digits: number;
  readonly period: number;
  /** Only for codes that follow a counter, not the time. */
  readonly counter?: number;
  readonly issuer: string;
  readonly account: string;
}

export class UnusableSecret extends Error {}

const ALGORITHMS = ["SHA1", "SHA256", "SHA512"];
const URI = /^otpauth:\/\/([^/?]*)\/?([^?]*)\??([^#]*)/i;

function readSecret(text: string): Secret {
  const base32 = text.replace(/[\s-]/g, "").replace(/=+$/, "");
  if (!/^[a-z2-7]{2,}$/i.test(base32)) {
    throw new UnusableSecret("A setup key has only the letters A to Z and the digits 2 to 7.");
  }
  return Secret.fromBase32(base32.toUpperCase());
}

function readNumber(text: string, name: string, least: number, most = Number.MAX_SAFE_INTEGER): number {
  const number = Number(text);
  if (/^\d+$/.test(text) && number >= least && number <= most) return number;
  throw new UnusableSecret(`The link has an invalid ${name}.`);
}

function decodeLabel(label: string): string {
  try {
    return decodeURIComponent(label);
  } catch {
    return label;
  }
}

export function readCodeSource(text: string): CodeSource {
  const uri = URI.exec(text.trim());
  const [, kind = "totp", label = "", query] = uri ?? [];
  const pairs = [...new URLSearchParams(query ?? { secret: text })];
  const options = new Map(pairs.map(([name, value]) => [name.toLowerCase(), value]));
  const option = (name: string, otherwise = ""): string => options.get(name) || otherwise;
  const algorithm = option("algorithm", "SHA1").toUpperCase().replace("-", "");
  if (!/^[th]otp$/i.test(kind)) throw new UnusableSecret("The link is for neither TOTP nor HOTP.");
  if (!ALGORITHMS.includes(algorithm)) throw new UnusableSecret("The link names an unknown algorithm.");
  const [, labelIssuer = "", account = ""] = /^(?:(.*?):)?\s*(.*)$/s.exec(decodeLabel(label)) ?? [];
  return {
    secret: readSecret(option("secret")),
    algorithm,
    digits: readNumber(option("digits", "6"), "number of digits", 6, 10),
    period: readNumber(option("period", "30"), "period", 1),
    counter: /^h/i.test(kind) ? readNumber(option("counter", "0"), "counter", 0) : undefined,
    issuer: option("issuer", labelIssuer),
    account,
  };
}

/** The source, or why the text makes no codes. */
export function tryCodeSource(text: string): CodeSource | UnusableSecret {
  try {
    return readCodeSource(text);
  } catch (error) {
    if (error instanceof UnusableSecret) return error;
    throw error;
  }
}

export function codeAt({ secret, algorithm, digits, period, counter }: CodeSource, seconds: number): string {
  return HOTP.generate({ secret, algorithm, digits, counter: counter ?? Math.floor(seconds / period) });
}

/** Sets the counter in a URI and changes nothing else, so that it does not count as a new secret. */
export function withCounter(uri: string, counter: number): string {
  const parameter = /([?&]counter=)\d*/i;
  if (parameter.test(uri)) return uri.replace(parameter, `$1${counter}`);
  return uri.replace(/\s*(#.*)?$/s, `&counter=${counter}$1`);
}

/** An older URI, with its counter moved up so that no code is given out twice. */
export function withoutRewinding(older: string, present: string): string {
  const [from, to] = [tryCodeSource(older), tryCodeSource(present)];
  if (from instanceof Error || to instanceof Error || from.secret.hex !== to.secret.hex) return older;
  if (from.counter === undefined || to.counter === undefined) return older;
  return to.counter > from.counter ? withCounter(older, to.counter) : older;
}
