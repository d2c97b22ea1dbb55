// Unsaved edits outlive a change of page and a lock. They stay in this tab's memory, encrypted for their author.
import { box, unbox } from "../../crypto/box.ts";
import { utf8 } from "../../crypto/bytes.ts";
import type { Content } from "../../crypto/content.ts";
import { context } from "../../crypto/frame.ts";
import type { Key } from "../../crypto/key.ts";

export interface Draft {
  readonly id: string;
  /** The version that the edit started from. A new entry has none. */
  readonly number?: number;
  readonly content: Content;
  readonly tags: readonly string[];
  readonly tagsAtStart: readonly string[];
  readonly place?: string;
  readonly file?: File;
}

const kept = new Map<string, { blob: Uint8Array; file?: File }>();

/** A lock leaves the page, and so would lose the drafts, unless it finds this mark. */
function markPage(): void {
  document.body.toggleAttribute("data-keep-on-lock", kept.size > 0);
}

export function keepDraft(user: Key, name: string, { file, ...draft }: Draft): void {
  const blob = box(user.derive("draft"), utf8(JSON.stringify(draft)), context("draft", name));
  kept.set(`${user.id} ${name}`, { blob, file });
  markPage();
}

export function readDraft(user: Key, name: string): Draft | undefined {
  const { blob, file } = kept.get(`${user.id} ${name}`) ?? {};
  if (!blob) return undefined;
  const json = new TextDecoder().decode(unbox(user.derive("draft"), blob, context("draft", name)));
  return { ...JSON.parse(json), file };
}

export function dropDraft(user: Key, name: string): void {
  kept.delete(`${user.id} ${name}`);
  markPage();
}

addEventListener("beforeunload", (event) => kept.size && event.preventDefault());
