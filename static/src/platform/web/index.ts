// Makes the web page the client's platform. It must be imported before anything that uses the client.
import { loadSodium } from "../lazy-sodium.ts";
import { setPlatform } from "../platform.ts";
import { csrfToken } from "./cookies.ts";
import { lastActivity, localStore, tellOtherTabs } from "./tabs.ts";
import { makePasskey, usePasskey } from "./webauthn.ts";
import { stretchInWorker } from "./workers.ts";

setPlatform({
  origin: location.origin,
  connector: "web",
  authenticate: async () => ({ headers: { "X-CSRFToken": csrfToken() }, credentials: "same-origin" }),
  async onUnlocked({ id }) {
    lastActivity.note();
    tellOtherTabs({ is: "unlocked", user: id });
  },
  openStore: async () => localStore,
  stretch: stretchInWorker,
  loadSodium,
  isOffline: () => !navigator.onLine,
  passkeys: { use: usePasskey, make: makePasskey },
});
