// A file is someone else's data, and could otherwise take all of a tab's memory or time.
import { Refusal } from "./reading.ts";

export const MIB = 1024 * 1024;

export const LIMITS = {
  textBytes: 128 * MIB,
  packedBytes: 512 * MIB,
  unpackedBytes: 1024 * MIB,
  archiveBytes: 4096 * MIB,
  keyFileBytes: 64 * MIB,
  pbkdf2Iterations: 5_000_000,
  aesRounds: 300_000_000,
  argon2MemoryKib: 1024 * 1024,
  /** Memory times passes. KeePassXC spends its time on many passes over little memory. */
  argon2WorkKib: 16 * 1024 * 1024,
  argon2Lanes: 64,
} as const;

export function checkSize(what: string, bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const [size, most] = [bytes, limit].map((value) => Math.ceil(value / MIB).toLocaleString("en"));
  throw new Refusal(`${what} is ${size} MiB, and the limit is ${most} MiB. Export it in smaller parts.`);
}

export function checkCost(what: string, cost: number, limit: number): void {
  if (!Number.isInteger(cost) || cost < 1) {
    throw new Refusal(`The file is damaged: it gives no usable number of ${what}.`);
  }
  if (cost > limit) {
    throw new Refusal(
      `Unlocking this file takes ${cost.toLocaleString("en")} ${what}, and the limit is ` +
        `${limit.toLocaleString("en")}. Lower its key-derivation settings and export it again.`,
    );
  }
}
