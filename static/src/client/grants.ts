import type { Key } from "../crypto/key.ts";
import { ApiError, api } from "./api.ts";
import { type Keys, type Target, withFreshKeys } from "./keys.ts";
import type { Resource } from "./places.ts";
import { rekeyAfterChange } from "./rekeying.ts";
import { currentKeys } from "./rows.ts";

export type { Target } from "./keys.ts";

/** The key to seal for someone else. Nothing in a personal vault has one. */
export async function keyToShare(keys: Keys, { kind, id }: Resource): Promise<Key> {
  const [entry] = kind === "entry" ? await currentKeys(keys, [id]) : [];
  const vault = entry?.row.vault ?? (kind === "folder" ? keys.vaultOf(id) : id);
  if (keys.vault(vault).kind === "personal") {
    throw new ApiError("A personal vault is yours alone. Move this to a team vault to share it.", "personal");
  }
  return entry?.key ?? keys.place({ vault, folder: kind === "folder" ? id : null });
}

/** Returns the grant's id. */
export function grant(
  resource: Resource,
  target: Target,
  rights: number,
  expiresAt?: string | null,
): Promise<string> {
  return withFreshKeys(async (keys) => {
    const bundle = await keys.sealedFor(target, await keyToShare(keys, resource));
    const request = {
      resource: resource.id,
      target: target.subject,
      rights,
      expires_at: expiresAt || null,
      bundle,
    };
    return (await api.post<{ id: string }>("/v1/grants", request)).id;
  });
}

export async function revoke(grantId: string): Promise<void> {
  await api.delete(`/v1/grants/${grantId}`);
  await rekeyAfterChange();
}
