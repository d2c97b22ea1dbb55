import { concat, fromHex, fromJson, toHex, toJson } from "./bytes.ts";
import { Untrusted } from "./errors.ts";
import { body, context, FORMAT_VERSION } from "./frame.ts";
import { type Members, members } from "./json.ts";
import { KEY_ID_BYTES, type Key, type PublicKeys } from "./key.ts";
import { SIGNATURE_BYTES, sign, verify } from "./signature.ts";

type Purpose = "certificate" | "request" | "profile" | "invite";

/** A statement as it arrived. Its members mean nothing until `verifyStatement` has passed. */
export interface Statement {
  readonly signer: string;
  readonly signature: Uint8Array;
  readonly json: Uint8Array;
  readonly members: Members;
}

export function signStatement(purpose: Purpose, signer: Key, content: object): Uint8Array {
  const json = toJson(content);
  return concat(FORMAT_VERSION, fromHex(signer.id), sign(signer, context(purpose, signer.id, json)), json);
}

export function parseStatement(blob: Uint8Array): Statement {
  const headLength = KEY_ID_BYTES + SIGNATURE_BYTES;
  const rest = body(blob, headLength);
  const json = rest.subarray(headLength);
  return {
    signer: toHex(rest.subarray(0, KEY_ID_BYTES)),
    signature: rest.subarray(KEY_ID_BYTES, headLength),
    json,
    members: members(fromJson(json)),
  };
}

export function verifyStatement(purpose: Purpose, statement: Statement, signer: PublicKeys): void {
  if (statement.signer !== signer.id) throw new Untrusted("The statement was signed by the wrong key.");
  verify(signer.signingPublic, context(purpose, signer.id, statement.json), statement.signature);
}
