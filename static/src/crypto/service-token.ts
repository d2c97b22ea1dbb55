// A service account's token: a secret that the server never sees, and the address of that server.
import { concat, toBase64, utf8 } from "./bytes.ts";
import { sha256 } from "./derive.ts";

const FORMAT_VERSION = Uint8Array.of(1);
const CHECKSUM_BYTES = 4;

export function writeServiceToken(secret: Uint8Array, server: string): string {
  const data = concat(FORMAT_VERSION, secret, utf8(server));
  const text = toBase64(concat(data, sha256(data).subarray(0, CHECKSUM_BYTES)));
  return `argon_service_${text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}
