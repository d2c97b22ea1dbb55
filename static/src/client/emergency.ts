import { sealForEmergency } from "../crypto/envelope.ts";
import { api } from "./api.ts";
import { Bundle } from "./bundle.ts";
import { type Target, withFreshKeys } from "./keys.ts";
import { rekeyAfterChange } from "./rekeying.ts";

export interface Terms {
  readonly vaults: readonly string[];
  readonly wait_days: number;
  readonly inactivity_days: number | null;
}

/** Seals the keys of personal vaults for an emergency contact. Naming someone again replaces their terms. */
export async function nameEmergencyContact(contact: Target, terms: Terms): Promise<void> {
  await withFreshKeys(async (keys) => {
    const recipient = await keys.recipient(contact);
    const vaults = terms.vaults.map((subject) => keys.keyring.newest({ kind: "personal", subject }));
    const bundle = new Bundle().add(...vaults.map((key) => sealForEmergency(key, recipient, keys.user)));
    await api.post("/v1/emergency-access", { ...terms, contact: contact.subject, bundle });
  });
  await rekeyAfterChange();
}

export async function endEmergencyAccess(id: string): Promise<void> {
  await api.delete(`/v1/emergency-access/${id}`);
  await rekeyAfterChange();
}
