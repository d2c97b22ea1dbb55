// Takes the secrets out of a page that stays behind the unlock dialog. Typed passwords are cleared. What is
// marked `data-seal-on-lock` is blanked, sealed for the user's key, and put back after the unlock.
import { session, usersSealingPublic } from "../../client/session.ts";
import { utf8 } from "../../crypto/bytes.ts";
import { context } from "../../crypto/frame.ts";
import { hpkeOpen, hpkeSeal } from "../../crypto/hpke.ts";
import type { Key } from "../../crypto/key.ts";
import { findAll } from "../../kit/dom.ts";
import { onHtmx } from "../../kit/htmx.ts";
import { messageOf, toast } from "../../kit/toast.ts";

const MARKED = "[data-seal-on-lock]";
/** A password that is being shown has the type of any text. */
const PASSWORDS = "input:is([type=password], :has(~ [data-reveal])):not(.unlock-dialog *)";
const ATTRIBUTES = ["value", "src", "href"];
const PURPOSE = context("locked page");

/** A place in the page that holds text. Nodes stay where they are, so that their listeners do too. */
interface Slot {
  readonly text: string;
  write(text: string): void;
}

/** What each sweep took, and where it goes back. */
const taken: { kept: Uint8Array | string[]; writers: Slot["write"][] }[] = [];
/** A request that was under way can bring a secret to a page that is locked already. */
const arrivals = new MutationObserver(sweep);
let isLocked = false;

function slotsOf(marked: HTMLElement): Slot[] {
  const slots: Slot[] = [];
  if (marked instanceof HTMLInputElement || marked instanceof HTMLTextAreaElement) {
    slots.push({ text: marked.value, write: (value) => Object.assign(marked, { value }) });
  }
  for (const name of ATTRIBUTES) {
    const write = (text: string): void =>
      text ? marked.setAttribute(name, text) : marked.removeAttribute(name);
    slots.push({ text: marked.getAttribute(name) ?? "", write });
  }
  for (const node of marked.childNodes) {
    if (node instanceof Text) slots.push({ text: node.data, write: (data) => Object.assign(node, { data }) });
  }
  return slots.filter(({ text }) => text);
}

/** Sealing takes only the public key, so it also works once the user's key is gone. */
function seal(texts: string[]): Uint8Array | string[] {
  const publicKey = usersSealingPublic();
  // A page that is locked before it has ever had the key can only keep them out of the document.
  return publicKey ? hpkeSeal(publicKey, PURPOSE, utf8(JSON.stringify(texts))) : texts;
}

function unseal(user: Key, kept: Uint8Array | string[]): string[] {
  if (Array.isArray(kept)) return kept;
  return JSON.parse(new TextDecoder().decode(hpkeOpen(user.sealingPair.privateKey, PURPOSE, kept)));
}

function sweep(): void {
  const slots = findAll(document, `${MARKED}, ${MARKED} *`).flatMap(slotsOf);
  if (slots.length > 0) {
    taken.push({ kept: seal(slots.map(({ text }) => text)), writers: slots.map(({ write }) => write) });
    for (const { write } of slots) write("");
  }
  for (const input of findAll<HTMLInputElement>(document, PASSWORDS)) {
    if (!input.value && !input.defaultValue) continue;
    input.value = input.defaultValue = "";
    // A strength meter follows input events.
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

/** Comes after `forgetKeys`, since an editor reads its own passwords then, for its draft. */
export function takeSecretsAway(): void {
  isLocked = true;
  sweep();
  arrivals.observe(document.body, { childList: true, subtree: true });
}

export function bringSecretsBack(): void {
  isLocked = false;
  arrivals.disconnect();
  void restore();
}

async function restore(): Promise<void> {
  if (taken.length === 0) return;
  try {
    const { user } = await session();
    if (isLocked) return;
    for (const { kept, writers } of taken) {
      for (const [index, text] of unseal(user, kept).entries()) writers[index]?.(text);
    }
    taken.length = 0;
  } catch (error) {
    const retry = { error: true, undo: restore, undoLabel: "Try again" };
    toast(
      `Part of this page stays hidden until you try again, or lock and unlock. ${messageOf(error)}`,
      retry,
    );
  }
}

/** A page whose secret came from the server may have had no other need of the key. */
function fetchKey(): void {
  if (usersSealingPublic() || !document.querySelector("#unlock-dialog")) return;
  if (document.querySelector(MARKED)) session().catch(() => undefined);
}

queueMicrotask(fetchKey);
onHtmx("afterSettle", fetchKey);
