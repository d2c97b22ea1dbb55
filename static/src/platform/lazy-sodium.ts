import { useSodium } from "../crypto/sodium.ts";

/** Loads libsodium on demand, so that pages without secrets do not pay for WebAssembly. It needs `import()`. */
export async function loadSodium(): Promise<void> {
  await useSodium((await import("libsodium-wrappers-sumo")).default);
}
