import type library from "libsodium-wrappers-sumo";

/** Usable once `loadSodium` has resolved. Everything else in this folder is then synchronous. */
export let sodium: typeof library;

/** Loaded on demand, so that pages without secrets do not pay for WebAssembly. */
export async function loadSodium(): Promise<void> {
  const { default: loaded } = await import("libsodium-wrappers-sumo");
  await loaded.ready;
  sodium = loaded;
}
