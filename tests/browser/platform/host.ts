// Runs the browser's client in Node.js: no page, a bearer token, and storage that saves late.
// It evaluates one expression and ends at once, as a service worker may, so only what was saved lives on.
import { readFileSync, writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import sodium from "libsodium-wrappers-sumo";
import { api } from "../../../static/src/client/api.ts";
import { createEntry, openEntry, saveEntry } from "../../../static/src/client/entries.ts";
import { listEntries } from "../../../static/src/client/listing.ts";
import { loadPlaces } from "../../../static/src/client/places.ts";
import { signIn, signInWithPasskey } from "../../../static/src/client/signin.ts";
import { stretch } from "../../../static/src/crypto/password.ts";
import { useSodium } from "../../../static/src/crypto/sodium.ts";
import { type Store, setPlatform } from "../../../static/src/platform/platform.ts";

type Items = Record<string, string>;

interface Input {
  readonly origin: string;
  readonly saved: Record<"device" | "session", Items>;
  readonly isFull: boolean;
  readonly expression: string;
  readonly values: unknown[];
}

const LATENCY_MS = 20;
const { origin, saved, isFull, expression, values }: Input = JSON.parse(readFileSync(0, "utf8"));

async function open(disk: Items): Promise<Store> {
  await sleep(LATENCY_MS);
  const items = new Map(Object.entries(disk));
  let saving = Promise.resolve();
  const save = (change: () => void): void => {
    saving = saving.then(async () => {
      await sleep(LATENCY_MS);
      if (isFull) throw new Error("The storage is full.");
      change();
    });
    // It is `flush` that reports a failure.
    saving.catch(() => {});
  };
  return {
    get: (name) => items.get(name),
    set(name, value) {
      items.set(name, value);
      save(() => Object.assign(disk, { [name]: value }));
    },
    remove(name) {
      items.delete(name);
      save(() => delete disk[name]);
    },
    names: () => [...items.keys()],
    size: () => items.size,
    flush: () => saving,
  };
}

const stores = { device: open(saved.device), session: open(saved.session) };

setPlatform({
  origin,
  connector: "cli",
  async authenticate() {
    const token = (await stores.session).get("token");
    const headers: Items = token ? { Authorization: `Bearer ${token}` } : {};
    return { headers, credentials: "omit" };
  },
  async onUnlocked({ session_token }) {
    const session = await stores.session;
    if (session_token) session.set("token", session_token);
    await session.flush();
  },
  openStore: (name) => stores[name],
  async stretch(password, stretching) {
    await useSodium(sodium);
    return stretch(password, stretching);
  },
  loadSodium: () => useSodium(sodium),
});

const client = { api, createEntry, listEntries, loadPlaces, openEntry, saveEntry, signIn, signInWithPasskey };

async function evaluate(): Promise<object> {
  const run = new Function(...Object.keys(client), "x", `return (async () => (${expression}))()`);
  try {
    return { result: await run(...Object.values(client), values) };
  } catch (error) {
    const { name, code, message } = error as Error & { code?: string };
    return { error: { name, code, message } };
  }
}

void evaluate().then((outcome) => {
  writeSync(1, JSON.stringify({ ...outcome, saved }));
  process.exit();
});
