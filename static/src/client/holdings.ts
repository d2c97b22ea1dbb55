// Checks the server's word on which keys a member holds, before they are passed on to someone else.
import { fromBase64 } from "../crypto/bytes.ts";
import { Untrusted } from "../crypto/errors.ts";
import { openOffer } from "../crypto/invite.ts";
import { type Key, type Subject, sameSubject } from "../crypto/key.ts";
import { parseStatement } from "../crypto/statement.ts";
import { addMaterial, type KeyMaterial, type Keys } from "./keys.ts";

export interface Holdings extends KeyMaterial {
  /** Their invite's signed offer, while the invite holds their keys in their place. */
  readonly statement: string | null;
}

function promised({ trust }: Keys, memberId: string, statement: Uint8Array): readonly Subject[] {
  const offer = openOffer(statement, trust.certificate(parseStatement(statement).signer));
  if (offer.member !== memberId) throw new Untrusted("The invite was made for someone else.");
  return offer.gives;
}

/** Whether each key was sealed for the member by one of its holders, or promised by the member's invite. */
export function holdsAll(keys: Keys, memberId: string, holdings: Holdings, held: readonly Key[]): boolean {
  const { keyring, trust } = keys;
  addMaterial(keyring, holdings);
  if (holdings.statement) {
    const gifts = promised(keys, memberId, fromBase64(holdings.statement));
    return held.every((key) => gifts.some((gift) => sameSubject(gift, key)));
  }
  return held.every((key) => keyring.isSealedFor(key, trust.recipient({ kind: "user", subject: memberId })));
}
