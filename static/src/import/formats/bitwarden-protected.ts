// Bitwarden's password-protected export: the plain JSON under AES-CBC and HMAC.
import { concat, fromBase64, utf8 } from "../../crypto/bytes.ts";
import { argon2, checkArgon2 } from "../argon2.ts";
import { checkCost, LIMITS } from "../limits.ts";
import { type Loose, text } from "../loose.ts";
import { Locked, Refusal } from "../reading.ts";

const HMAC = { name: "HMAC", hash: "SHA-256" };
const DAMAGED = "This Bitwarden export is damaged. Export it again.";

type Stretch = (password: Uint8Array<ArrayBuffer>) => Promise<Uint8Array>;

function stretchOf({ kdfType, kdfIterations, kdfMemory, kdfParallelism, salt: saltText }: Loose): Stretch {
  const salt = concat(utf8(text(saltText)));
  const iterations = Number(kdfIterations);
  if (kdfType === 1) {
    const cost = { memoryKib: Number(kdfMemory) * 1024, passes: iterations, lanes: Number(kdfParallelism) };
    checkArgon2(cost);
    return async (password) =>
      argon2("id", password, new Uint8Array(await crypto.subtle.digest("SHA-256", salt)), cost);
  }
  if (kdfType) throw new Refusal("This Bitwarden export uses a key derivation that Argon does not know.");
  checkCost("iterations of PBKDF2", iterations, LIMITS.pbkdf2Iterations);
  return async (password) => {
    const key = await crypto.subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
    return new Uint8Array(
      await crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-256", salt, iterations }, key, 256),
    );
  };
}

/** HKDF-Expand for one block. WebCrypto's HKDF cannot leave out the extraction. */
async function expand(master: Uint8Array, label: string): Promise<ArrayBuffer> {
  const key = await crypto.subtle.importKey("raw", concat(master), HMAC, false, ["sign"]);
  return crypto.subtle.sign(HMAC, key, concat(utf8(label), Uint8Array.of(1)));
}

async function decrypt(master: Uint8Array, encrypted: string): Promise<Uint8Array | undefined> {
  const [iv, ciphertext, mac] = encrypted.slice("2.".length).split("|").map(fromBase64);
  if (!encrypted.startsWith("2.") || !iv || !ciphertext || !mac) throw new Refusal(DAMAGED);
  const macKey = await crypto.subtle.importKey("raw", await expand(master, "mac"), HMAC, false, ["verify"]);
  if (!(await crypto.subtle.verify(HMAC, macKey, mac, concat(iv, ciphertext)))) return undefined;
  const key = await crypto.subtle.importKey("raw", await expand(master, "enc"), "AES-CBC", false, [
    "decrypt",
  ]);
  return new Uint8Array(await crypto.subtle.decrypt({ name: "AES-CBC", iv }, key, ciphertext));
}

export async function unlockBitwarden(document: Loose, password: string | undefined): Promise<string> {
  if (!document.passwordProtected) {
    throw new Refusal(
      "This Bitwarden export is tied to its account, and only Bitwarden can open it. " +
        "Export again with the type “Password protected”.",
    );
  }
  const stretch = stretchOf(document);
  if (!password) throw new Locked("This Bitwarden export needs its password.");
  const master = await stretch(concat(utf8(password)));
  const plain = await decrypt(master, text(document.data));
  if (plain) return new TextDecoder().decode(plain);
  if (await decrypt(master, text(document.encKeyValidation_DO_NOT_EDIT))) throw new Refusal(DAMAGED);
  throw new Locked("The password is wrong.");
}
