// Copies for a teammate, and links for people with no account.
import { box, unbox } from "./box.ts";
import {
  concat,
  equal,
  fromBase64,
  fromHex,
  fromJson,
  ofLength,
  randomBytes,
  toBase64,
  toHex,
  toJson,
} from "./bytes.ts";
import {
  type Content,
  type Details,
  EntryType,
  type Overview,
  parseDetails,
  parseOverview,
} from "./content.ts";
import { derive, KEY_BYTES, mac, sha256 } from "./derive.ts";
import type { SenderLookup } from "./envelope.ts";
import { Untrusted } from "./errors.ts";
import { body, context, FORMAT_VERSION, frame } from "./frame.ts";
import { ENC_BYTES, hpkeOpen, hpkeSeal } from "./hpke.ts";
import { binary, count, type Members, members, text } from "./json.ts";
import { KEY_ID_BYTES, type Key, type PublicKeys } from "./key.ts";
import { pad, unpad } from "./padding.ts";
import { SIGNATURE_BYTES, sign, verify } from "./signature.ts";

const BLOCK = 256;
const HPKE_END = KEY_ID_BYTES + ENC_BYTES + KEY_BYTES + 16;

function lock(key: Uint8Array, value: object, place: Uint8Array): Uint8Array {
  return box(key, pad(toJson(value), BLOCK), place);
}

function unlock(key: Uint8Array, blob: Uint8Array, place: Uint8Array): Members {
  return members(fromJson(unpad(unbox(key, blob, place), BLOCK)));
}

/** What its maker keeps of a share. Only a link has a secret. */
export interface Memo {
  readonly title: string;
  readonly secret?: Uint8Array;
}

export function lockMemo(maker: Key, share: string, { title, secret }: Memo): string {
  const memo = { title, secret: secret && toBase64(secret) };
  return toBase64(lock(maker.derive("memo"), memo, context("memo", share)));
}

export function unlockMemo(maker: Key, share: string, blob: string): Memo {
  const memo = unlock(maker.derive("memo"), fromBase64(blob), context("memo", share));
  return {
    title: text(memo, "title"),
    secret: "secret" in memo ? binary(memo, "secret", KEY_BYTES) : undefined,
  };
}

/** What a recipient sees of a copy before accepting it. */
export interface CopyPreview {
  readonly type: EntryType;
  readonly overview: Overview;
  readonly message: string;
}

export interface SealedCopy {
  readonly id: string;
  readonly seal: string;
  readonly overview: string;
  readonly details_digest: string;
}

export interface ReadCopy extends CopyPreview {
  /** The id of the certified key that signed it. */
  readonly sender: string;
  readDetails(blob: string): Details;
}

/** Encrypts a copy for one recipient, and signs it. */
export function writeCopy(
  id: string,
  preview: CopyPreview,
  content: Details,
  sender: Key,
  recipient: PublicKeys,
) {
  const place = [id, sender.id, recipient.id];
  const secret = randomBytes(KEY_BYTES);
  const key = derive(secret, "payload");
  const overview = lock(key, preview, context("copy-part", ...place, "overview"));
  const details = lock(key, content, context("copy-part", ...place, "details"));
  const info = context("copy", ...place);
  const hpke = hpkeSeal(recipient.sealingPublic, info, secret);
  const signature = sign(sender, frame(info, hpke, sha256(overview), sha256(details)));
  return {
    seal: toBase64(concat(FORMAT_VERSION, fromHex(sender.id), hpke, signature)),
    overview: toBase64(overview),
    details: toBase64(details),
  };
}

function parsePreview(preview: Members): CopyPreview {
  const type = Object.values(EntryType).find((known) => known === count(preview, "type"));
  if (!type) throw new Untrusted("This version of Argon does not know the type of this entry.");
  return { type, overview: parseOverview(preview.overview), message: text(preview, "message") };
}

/** Checks a copy's signature and decrypts its preview. The details are fetched and read later. */
export function readCopy(copy: SealedCopy, recipient: Key, senders: SenderLookup): ReadCopy {
  const seal = ofLength(body(fromBase64(copy.seal), 0), HPKE_END + SIGNATURE_BYTES, "The copy’s seal");
  const sender = senders(toHex(seal.subarray(0, KEY_ID_BYTES)));
  const place = [copy.id, sender.id, recipient.id];
  const [info, hpke] = [context("copy", ...place), seal.subarray(KEY_ID_BYTES, HPKE_END)];
  const [overview, digest] = [fromBase64(copy.overview), fromBase64(copy.details_digest)];
  verify(sender.signingPublic, frame(info, hpke, sha256(overview), digest), seal.subarray(HPKE_END));
  const key = derive(hpkeOpen(recipient.sealingPair.privateKey, info, hpke), "payload");
  return {
    ...parsePreview(unlock(key, overview, context("copy-part", ...place, "overview"))),
    sender: sender.id,
    readDetails(blob) {
      const details = fromBase64(blob);
      if (!equal(sha256(details), digest)) throw new Untrusted("These are not the details that were sent.");
      return parseDetails(unlock(key, details, context("copy-part", ...place, "details")));
    },
  };
}

/** What a link's secret and password yield: the token that finds it, the proof that opens it, and its key. */
export class LinkKeys {
  readonly #secret: Uint8Array;
  readonly #stretched: Uint8Array;

  /** `secret` is in the address. `stretched` is Argon2id's output, or empty if there is no password. */
  constructor(secret: Uint8Array, stretched: Uint8Array = new Uint8Array()) {
    this.#secret = ofLength(secret, KEY_BYTES, "The link");
    this.#stretched = stretched;
  }

  get token(): string {
    return toBase64(derive(this.#secret, "link"));
  }

  get proof(): string {
    return toBase64(mac(this.#secret, context("link-proof", this.#stretched)));
  }

  lock(release: Uint8Array, { overview, details }: Content): string {
    return toBase64(lock(this.#key(release), { overview, details }, context("link-payload")));
  }

  unlock(release: Uint8Array, payload: string): Content {
    const { overview, details } = unlock(this.#key(release), fromBase64(payload), context("link-payload"));
    return { overview: parseOverview(overview), details: parseDetails(details) };
  }

  #key(release: Uint8Array): Uint8Array {
    return mac(this.#secret, context("link-key", this.#stretched, release));
  }
}
