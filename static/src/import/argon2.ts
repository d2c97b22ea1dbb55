// Other managers use Argon2d and several lanes, which libsodium does not offer.
import { argon2d, argon2id } from "hash-wasm";
import { checkCost, LIMITS } from "./limits.ts";

export interface Argon2Cost {
  memoryKib: number;
  passes: number;
  lanes: number;
}

export function checkArgon2({ memoryKib, passes, lanes }: Argon2Cost): void {
  checkCost("KiB of memory for Argon2", memoryKib, LIMITS.argon2MemoryKib);
  checkCost("passes of Argon2", passes, Math.floor(LIMITS.argon2WorkKib / memoryKib));
  checkCost("lanes of Argon2", lanes, Math.min(LIMITS.argon2Lanes, Math.floor(memoryKib / 8)));
}

export function argon2(
  kind: "d" | "id",
  password: Uint8Array,
  salt: Uint8Array,
  cost: Argon2Cost,
): Promise<Uint8Array> {
  checkArgon2(cost);
  const { memoryKib: memorySize, passes: iterations, lanes: parallelism } = cost;
  const hash = kind === "d" ? argon2d : argon2id;
  return hash({ password, salt, memorySize, iterations, parallelism, hashLength: 32, outputType: "binary" });
}
