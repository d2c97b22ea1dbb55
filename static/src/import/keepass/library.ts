// kdbxweb, with the Argon2 that it leaves to its user.
import kdbxweb from "kdbxweb";
import { concat } from "../../crypto/bytes.ts";
import { argon2 } from "../argon2.ts";
import { Refusal } from "../reading.ts";

const ARGON2_VERSION = 0x13;

kdbxweb.CryptoEngine.setArgon2Impl(
  async (password, salt, memoryKib, passes, _length, lanes, type, version) => {
    if (version !== ARGON2_VERSION) {
      throw new Refusal(
        "This database uses Argon2 1.0. Save its encryption settings again in a current KeePass.",
      );
    }
    const kind = type === kdbxweb.CryptoEngine.Argon2TypeArgon2d ? "d" : "id";
    return concat(
      await argon2(kind, new Uint8Array(password), new Uint8Array(salt), { memoryKib, passes, lanes }),
    ).buffer;
  },
);

export { kdbxweb };
