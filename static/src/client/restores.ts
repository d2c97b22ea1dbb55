// Warns of a server that shows older keys or entries than this device has seen, as after restoring a backup.
import { api } from "./api.ts";
import { clearMemoryOf } from "./device.ts";
import { announceUnlock, forgetKeys, session } from "./session.ts";

let tell: () => void = () => {};

/** Registers what tells the user that the server has gone back to older keys or entries. */
export function onRollback(listener: () => void): void {
  tell = listener;
}

export function reportRollback(): void {
  tell();
}

/**
 * Clears this device's memory, so that it takes what the server has now as the newest. The pinned root stays.
 */
export async function acceptRestore(): Promise<void> {
  const { me, device } = await session();
  await api.post("/v1/restore/accept");
  // As after a lock, so that no key from before stays at hand and drafts are kept.
  forgetKeys();
  clearMemoryOf(device, me.id);
  announceUnlock();
  await device.flush();
}
