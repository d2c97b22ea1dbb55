// Finds out what became of a change whose answer was lost. Each change carries a random key, under which the
// server keeps its answer.
import { platform } from "../platform/platform.ts";

export const RECEIPT_HEADER = "Argon-Receipt";

export interface Receipt {
  readonly outcome: "answered" | "running" | "not_received" | "unknown";
  readonly status?: number;
  readonly body?: string | null;
}

/** Tells the user that an answer is awaited, and returns what takes that back. */
type WaitingNotice = () => () => void;

const ASK_EVERY_MS = 1_000;
const TRIES_WITHOUT_NOTICE = 3;

let showNotice: WaitingNotice | undefined;
let waiting = 0;

/** A change that is about to be sent. */
export interface Attempt {
  readonly key: string;
  readonly sentAt: number;
  readonly wasOffline: boolean;
}

export function newAttempt(): Attempt {
  const bytes = crypto.getRandomValues(new Uint8Array(32));
  const key = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return { key, sentAt: Date.now(), wasOffline: platform.isOffline?.() ?? false };
}

/** From now on, a change waits for its receipt however long that takes. Without a notice, it soon gives up. */
export function setWaitingNotice(notice: WaitingNotice): void {
  showNotice = notice;
}

export function isAwaitingReceipt(): boolean {
  return waiting > 0;
}

/** Repeats `ask`, which gives nothing while the server cannot be reached, until the change has ended. */
export async function untilSettled(ask: () => Promise<Receipt | undefined>): Promise<Receipt> {
  let hideNotice: (() => void) | undefined;
  waiting++;
  try {
    for (let tries = 0; showNotice || tries < TRIES_WITHOUT_NOTICE; tries++) {
      const receipt = await ask();
      if (receipt && receipt.outcome !== "running") return receipt;
      hideNotice ??= showNotice?.();
      await new Promise((resolve) => setTimeout(resolve, ASK_EVERY_MS));
    }
    return { outcome: "unknown" };
  } finally {
    waiting--;
    hideNotice?.();
  }
}
