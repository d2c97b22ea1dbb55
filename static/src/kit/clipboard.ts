// Copies text, and clears a copied secret later. Browsers let a page write to the clipboard only during a click
// or a key press, unless the user has given it access, so clearing waits for the first of those once it is due.
import { toast } from "./toast.ts";

const CLEAR_AFTER_SECONDS = 30;
/** When clearing is due. It is stored so that it outlives a reload, and the change of page that a lock makes. */
const DUE_AT = "argon.clear-clipboard-at";

const otherTabs = new BroadcastChannel("argon.clipboard");
/** Tells the secret from what has replaced it, without keeping the secret. A reload loses it. */
let digest: Promise<string> | undefined;
let access: PermissionStatus | undefined;
let copying = 0;

async function digestOf(text: string): Promise<string> {
  // Windows rewrites line breaks on the clipboard.
  const bytes = new TextEncoder().encode(text.replaceAll("\r", ""));
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).join();
}

async function isSomethingElse(text: string): Promise<boolean> {
  return digest !== undefined && (await digest) !== (await digestOf(text));
}

function forget(): void {
  sessionStorage.removeItem(DUE_AT);
  digest = undefined;
}

function noteReplaced(): void {
  forget();
  otherTabs.postMessage("replaced");
}

async function clearIfDue(): Promise<void> {
  const dueAt = sessionStorage.getItem(DUE_AT);
  const hasAccess = access?.state === "granted";
  // Trying at any other time would fail, or make the browser ask for access.
  if (!dueAt || Date.now() < Number(dueAt) || !(hasAccess || navigator.userActivation.isActive)) return;
  const isOvertaken = (): boolean => copying > 0 || sessionStorage.getItem(DUE_AT) !== dueAt;
  try {
    const isReplaced = hasAccess && digest && (await isSomethingElse(await navigator.clipboard.readText()));
    if (isOvertaken()) return;
    if (!isReplaced) await navigator.clipboard.writeText("");
    if (!isOvertaken()) forget();
  } catch {
    // The page has no focus, or the browser wants a fresher gesture. The next one tries again.
  }
}

/** Clears a copied secret without waiting for its time: at once if the browser allows it. */
export function clearClipboard(): void {
  if (!sessionStorage.getItem(DUE_AT)) return;
  sessionStorage.setItem(DUE_AT, String(Date.now()));
  if (access?.state !== "granted") digest = undefined;
  void clearIfDue();
}

/**
 * Copies text and says so. Text that is still on its way is given as a promise, which Safari requires.
 * `source` names where it came from, once it has arrived.
 */
export async function copy(
  text: string | Promise<string>,
  label: string,
  secret = false,
  source?: () => string,
): Promise<void> {
  const write =
    typeof text === "string"
      ? navigator.clipboard.writeText(text)
      : navigator.clipboard.write([new ClipboardItem({ "text/plain": text })]);
  copying++;
  const written = write.then(
    () => true,
    () => false,
  );
  const [copied, isWritten] = await Promise.all([text, written]).finally(() => copying--);
  if (!isWritten) throw new Error("The browser refused access to the clipboard. Copy it by hand.");
  noteReplaced();
  const done = source ? `${label} copied from ${source()}.` : `${label} copied.`;
  if (!secret) return toast(done);
  digest = digestOf(copied);
  sessionStorage.setItem(DUE_AT, String(Date.now() + CLEAR_AFTER_SECONDS * 1000));
  setTimeout(clearIfDue, CLEAR_AFTER_SECONDS * 1000);
  toast(`${done} After ${CLEAR_AFTER_SECONDS} seconds, your next click or key here clears it.`);
}

// Only Chromium has this permission.
navigator.permissions?.query({ name: "clipboard-read" as PermissionName }).then(
  (status) => {
    access = status;
    void clearIfDue();
  },
  () => {},
);

addEventListener("focus", clearIfDue);
// Neither the keys that paste nor the click that opens the browser's menu may empty what is about to be pasted.
addEventListener("pointerup", ({ button }) => button === 0 && clearIfDue(), { capture: true });
addEventListener(
  "keydown",
  ({ key, ctrlKey, metaKey }) =>
    ctrlKey || metaKey || ["Shift", "Insert", "Alt", "ContextMenu"].includes(key) || clearIfDue(),
  { capture: true },
);

// What has replaced the secret is the user's to keep.
otherTabs.onmessage = forget;
for (const type of ["copy", "cut"]) {
  addEventListener(type, ({ target }) => {
    // With nothing selected, or in a password field, the browser leaves the clipboard as it is.
    const isField = target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement;
    const hasCopied = isField
      ? target.type !== "password" && target.selectionStart !== target.selectionEnd
      : Boolean(getSelection()?.toString());
    if (hasCopied) noteReplaced();
  });
}
addEventListener("paste", async ({ clipboardData }) => {
  const known = digest;
  if ((await isSomethingElse(clipboardData?.getData("text/plain") ?? "")) && known === digest) forget();
});
