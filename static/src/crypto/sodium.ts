import type library from "libsodium-wrappers-sumo";

/** Usable once `useSodium` has resolved. Everything else in this folder is then synchronous. */
export let sodium: typeof library;

/** Takes the library from the host, which decides when and how to load it. */
export async function useSodium(loaded: typeof library): Promise<void> {
  await loaded.ready;
  sodium = loaded;
}
