// Locks Argon or signs out, on this device and on the server.
import { apiOnce, hasCode } from "./api.ts";
import { storedKey, tellOtherTabs } from "./device.ts";
import { forgetKeys } from "./session.ts";

async function end(path: string, is: "locked" | "signed-out"): Promise<void> {
  // First, so that this device is locked even if the server cannot be reached.
  storedKey.remove();
  forgetKeys();
  try {
    await apiOnce.post(path);
  } catch (error) {
    if (!hasCode(error, "sign_in_needed")) throw error;
  } finally {
    tellOtherTabs({ is });
  }
}

export function lock(): Promise<void> {
  return end("/v1/lock", "locked");
}

export function signOut(): Promise<void> {
  return end("/v1/sign-out", "signed-out");
}
