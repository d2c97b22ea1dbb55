// Opens a KDBX file with kdbxweb's parts. Its own loader deletes the tabs in notes, and unpacks without limit.
import type { KdbxHeader } from "kdbxweb";
import { concat, equal, fromBase64, toBase64 } from "../../crypto/bytes.ts";
import { checkArgon2 } from "../argon2.ts";
import { checkCost, checkSize, LIMITS } from "../limits.ts";
import { Locked, type ReadOptions, Refusal } from "../reading.ts";
import type { Database } from "./database.ts";
import { Unpacker } from "./gunzip.ts";
import { kdbxweb } from "./library.ts";
import { descendants, isSet, parseKeePassXml } from "./xml.ts";

const { BinaryStream, Consts, CryptoEngine, Int64, ProtectedValue } = kdbxweb;
const HASH_BYTES = 32;

const bytesOf = (buffer: ArrayBuffer | undefined) => new Uint8Array(buffer ?? new ArrayBuffer(0));

function checkHeader({ dataCipherUuid, kdfParameters, keyEncryptionRounds }: KdbxHeader): void {
  const cipher = dataCipherUuid?.toString();
  if (cipher !== Consts.CipherId.Aes && cipher !== Consts.CipherId.ChaCha20) {
    throw new Refusal(
      "This database uses Twofish or a plug-in's cipher. Change it to AES or ChaCha20 in KeePass first.",
    );
  }
  const number = (name: string) => Number(kdfParameters?.get(name));
  if (!kdfParameters) checkCost("rounds of AES", Number(keyEncryptionRounds), LIMITS.aesRounds);
  else if (toBase64(bytesOf(kdfParameters.get("$UUID") as ArrayBuffer)) === Consts.KdfId.Aes) {
    checkCost("rounds of AES", number("R"), LIMITS.aesRounds);
  } else checkArgon2({ memoryKib: number("M") / 1024, passes: number("I"), lanes: number("P") });
}

function decipher(header: KdbxHeader, data: ArrayBuffer, key: ArrayBuffer): Promise<ArrayBuffer> {
  const iv = bytesOf(header.encryptionIV).buffer;
  if (header.dataCipherUuid?.toString() === Consts.CipherId.ChaCha20)
    return CryptoEngine.chacha20(data, key, iv);
  const aes = CryptoEngine.createAesCbc();
  return aes.importKey(key).then(() => aes.decrypt(data, iv));
}

/** The next two give nothing if the key is wrong. */
async function decryptVersion3(
  header: KdbxHeader,
  file: ArrayBuffer,
  key: ArrayBuffer,
): Promise<ArrayBuffer | undefined> {
  const rounds = header.keyEncryptionRounds ?? 0;
  const transformed = await kdbxweb.KeyEncryptorAes.encrypt(
    bytesOf(key),
    bytesOf(header.transformSeed),
    rounds,
  );
  const stretched = bytesOf(await CryptoEngine.sha256(concat(transformed).buffer));
  const cipherKey = await CryptoEngine.sha256(concat(bytesOf(header.masterSeed), stretched).buffer);
  const plain = await decipher(header, file.slice(header.endPos), cipherKey).catch(() => undefined);
  if (!plain || !equal(bytesOf(plain.slice(0, HASH_BYTES)), bytesOf(header.streamStartBytes)))
    return undefined;
  return kdbxweb.HashedBlockTransform.decrypt(plain.slice(HASH_BYTES));
}

async function decryptVersion4(
  header: KdbxHeader,
  file: ArrayBuffer,
  key: ArrayBuffer,
): Promise<ArrayBuffer | undefined> {
  const stream = new BinaryStream(file);
  const [signed, hash, mac] = [header.endPos ?? 0, HASH_BYTES, HASH_BYTES].map((length) =>
    bytesOf(stream.readBytes(length)),
  );
  if (
    !signed ||
    !hash ||
    !mac ||
    !header.kdfParameters ||
    !equal(hash, bytesOf(await CryptoEngine.sha256(signed.buffer)))
  ) {
    throw new Error("The header is damaged.");
  }
  const stretched = await kdbxweb.KeyEncryptorKdf.encrypt(key, header.kdfParameters);
  const seeded = concat(bytesOf(header.masterSeed), bytesOf(stretched));
  const macKey = await CryptoEngine.sha512(concat(seeded, Uint8Array.of(1)).buffer);
  const headerKey = await kdbxweb.HmacBlockTransform.getHmacKey(macKey, new Int64(0xffffffff, 0xffffffff));
  if (!equal(mac, bytesOf(await CryptoEngine.hmacSha256(headerKey, signed.buffer)))) return undefined;
  const ciphertext = await kdbxweb.HmacBlockTransform.decrypt(stream.readBytesToEnd(), macKey);
  return decipher(header, ciphertext, await CryptoEngine.sha256(seeded.buffer));
}

async function compositeKey(password: string | null, keyFile: Blob | undefined): Promise<ArrayBuffer> {
  const secret = password === null ? null : ProtectedValue.fromString(password);
  try {
    return await new kdbxweb.Credentials(secret, await keyFile?.arrayBuffer()).getHash();
  } catch {
    // KeePass hashes any file that is not one of its own key files, XML included.
    const hash = await CryptoEngine.sha256((await keyFile?.arrayBuffer()) ?? new ArrayBuffer(0));
    return new kdbxweb.Credentials(secret, hash).getHash();
  }
}

async function decrypt(
  header: KdbxHeader,
  file: ArrayBuffer,
  { password, keyFile }: ReadOptions,
): Promise<ArrayBuffer> {
  if (password === undefined && !keyFile)
    throw new Locked("This KeePass database needs its password or key file.", true);
  checkSize("The key file", keyFile?.size ?? 0, LIMITS.keyFileBytes);
  // To KeePass an empty password is not the same as none, and a form cannot tell which is meant.
  for (const candidate of password ? [password] : [null, ""]) {
    const key = await compositeKey(candidate, keyFile);
    const plain = await (header.versionMajor < 4 ? decryptVersion3 : decryptVersion4)(header, file, key);
    if (plain) return plain;
  }
  throw new Locked("The password or key file is wrong, or the database also needs a hardware key.", true);
}

async function open(file: ArrayBuffer, options: ReadOptions): Promise<Database> {
  const context = new kdbxweb.KdbxContext({ kdbx: new kdbxweb.Kdbx() });
  const header = kdbxweb.KdbxHeader.read(new BinaryStream(file), context);
  checkHeader(header);
  const unpacker = new Unpacker();
  const plain = await decrypt(header, file, options);
  const stream = new BinaryStream(header.compression ? unpacker.gunzip(bytesOf(plain)).buffer : plain);
  if (header.versionMajor >= 4) header.readInnerHeader(stream, context);
  await context.kdbx.binaries.computeHashes();
  const xml = stream.readBytesToEnd();
  checkSize("The database's text", xml.byteLength, LIMITS.packedBytes);
  const root = parseKeePassXml(new TextDecoder().decode(xml));

  // One key stream runs through all protected values, those of old versions and the bin included.
  const keyStream = await kdbxweb.ProtectSaltGenerator.create(
    bytesOf(header.protectedStreamKey),
    header.crsAlgorithm ?? 0,
  );
  const unprotected = new Map(
    descendants(root, (element) => isSet(element, "Protected")).map((element) => {
      const value = fromBase64(element.text);
      return [element, new ProtectedValue(value.buffer, keyStream.getSalt(value.length)).getBinary()];
    }),
  );
  const innerFile = (ref: string) => {
    const value = context.kdbx.binaries.getByRef({ ref })?.value;
    return value instanceof ProtectedValue ? value.getBinary() : value && bytesOf(value);
  };
  return { root, unprotected, innerFile, unpacker };
}

export async function openKdbx(file: ArrayBuffer, options: ReadOptions): Promise<Database> {
  try {
    return await open(file, options);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(
      "This KeePass database is damaged, cut short, or in a version other than KDBX 3 and 4.",
    );
  }
}
