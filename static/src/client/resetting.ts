// Giving a member a new key through an invite, and bringing back what only their old one opens.
import { type Envelope, wrap } from "../crypto/envelope.ts";
import { Untrusted } from "../crypto/errors.ts";
import type { Key, Subject } from "../crypto/key.ts";
import { Keyring } from "../crypto/keyring.ts";
import { signInToken, unlockUserKey } from "../crypto/unlock.ts";
import { api } from "./api.ts";
import { Bundle } from "./bundle.ts";
import { kitSecret } from "./credentials.ts";
import { keyToShare } from "./grants.ts";
import { type Holdings, holdsAll } from "./holdings.ts";
import { type MadeInvite, sendInvite } from "./invites.ts";
import { type Keys, type Target, withFreshKeys } from "./keys.ts";
import { rekeyAfterChange, withUpToDateKeys } from "./rekeying.ts";

interface Terms extends Holdings {
  readonly role: number;
  readonly generation: number;
  readonly gives: readonly Subject[];
}

function keyOf(keys: Keys, given: Subject): Key | Promise<Key> {
  const { kind, subject: id } = given;
  if (kind === "vault" || kind === "folder" || kind === "entry") return keyToShare(keys, { kind, id });
  if (kind === "admins" || kind === "managers" || kind === "group") return keys.keyring.newest(given);
  throw new Untrusted("The server asks for a key that no invite can give.");
}

/**
 * Makes an invite that gives a member a new key with the access that they have. `shown` gets it before the
 * re-keying, so that a failure there cannot lose its access key.
 */
export async function resetAccount(
  member: Target,
  sendMail: boolean,
  shown: (invite: MadeInvite) => void,
): Promise<void> {
  const path = `/v1/members/${member.subject}/reset`;
  const made = await withUpToDateKeys(async (keys) => {
    const terms = await api.get<Terms>(path);
    const { role, generation, gives } = terms;
    // The invite goes to this address, so it must be the member's own word and not the server's.
    const { address } = await keys.recipient(member);
    const given: Key[] = [];
    for (const subject of gives) given.push(await keyOf(keys, subject));
    if (!holdsAll(keys, member.subject, terms, given)) {
      throw new Untrusted(
        `The server says that ${member.name} has access that nobody gave them. Check their role, groups and grants.`,
      );
    }
    const invitee = { member: member.subject, generation, address, role };
    return sendInvite(keys, path, invitee, given, { send_mail: sendMail });
  });
  shown(made);
  await rekeyAfterChange();
}

/**
 * Opens the personal vaults from before a reset with the old recovery kit, and wraps them under the user's
 * new key.
 */
export async function recoverEarlierVaults(typedKit: string): Promise<void> {
  const secret = await kitSecret(typedKit);
  const token = signInToken(secret);
  const former = await api.read<{ locked_key: string; envelopes: Envelope[] }>("/v1/me/earlier-vaults/key", {
    token,
  });
  await withFreshKeys(({ me, user, trust }) => {
    const earlier = new Keyring(unlockUserKey(me.id, "recovery", secret, former.locked_key), trust);
    earlier.add(former.envelopes);
    const ids = new Set(former.envelopes.map(({ subject }) => subject));
    const wrapped = [...ids].map((subject) => wrap(earlier.newest({ kind: "personal", subject }), user));
    return api.post("/v1/me/earlier-vaults", { token, bundle: new Bundle().add(...wrapped) });
  });
  await rekeyAfterChange();
}
