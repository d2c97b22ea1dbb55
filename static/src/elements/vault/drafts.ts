// Unsaved edits outlive a change of page and a lock. They stay in this tab's memory, encrypted for their author.
import type { OpenedEntry } from "../../client/entries.ts";
import { box, unbox } from "../../crypto/box.ts";
import { utf8 } from "../../crypto/bytes.ts";
import type { Content, EntryType } from "../../crypto/content.ts";
import { context } from "../../crypto/frame.ts";
import type { Key } from "../../crypto/key.ts";
import type { Choices } from "../../vault/merging.ts";

/** Someone else's save, which was merged into a draft. */
export interface Clash {
  readonly author: string;
  readonly base: Content;
  readonly mine: Content;
  readonly theirs: Content;
  readonly choices: Choices;
}

export interface Draft {
  /** Names the draft, which may go on under another `id`. */
  readonly name: string;
  /** Chosen before the first try, so that a second try cannot make a second entry. */
  readonly id: string;
  readonly type: EntryType;
  readonly content: Content;
  readonly tags: readonly string[];
  readonly tagsAtStart: readonly string[];
  /** Chosen, and not yet uploaded. */
  readonly file?: File;
  /** What "Save in" says. An edit of an entry that was there before has none. */
  readonly place?: string;
  /** The place that a new entry has reached, while its editor stayed open. */
  readonly storedIn?: string;
  /** The version that the edit builds on. */
  readonly base?: OpenedEntry;
  /** What was sent in a save that may or may not have gone through. */
  readonly unconfirmed?: Content;
  readonly clash?: Clash;
}

export const isStored = ({ base, storedIn }: Draft): boolean => base !== undefined || storedIn !== undefined;

interface Kept extends Pick<Draft, "name" | "id" | "type" | "file"> {
  readonly user: string;
  readonly isNew: boolean;
  readonly blob: Uint8Array;
}

const kept = new Map<string, Kept>();
const saves = new Map<string, Promise<unknown>>();

/** A lock leaves the page, and so would lose the drafts, unless it finds this mark. */
function markPage(): void {
  document.body.toggleAttribute("data-keep-on-lock", kept.size > 0);
}

export function keepDraft(user: Key, draft: Draft): void {
  const { name, id, type, file } = draft;
  const json = JSON.stringify({ ...draft, file: undefined });
  const blob = box(user.derive("draft"), utf8(json), context("draft", name));
  const isNew = !isStored(draft) && !draft.unconfirmed;
  kept.set(name, { name, id, type, file, blob, isNew, user: user.id });
  markPage();
}

export function readDraft(user: Key, name = ""): Draft | undefined {
  const found = kept.get(name);
  if (found?.user !== user.id) return undefined;
  const json = new TextDecoder().decode(unbox(user.derive("draft"), found.blob, context("draft", name)));
  return { ...JSON.parse(json), file: found.file };
}

export function dropDraft(name: string): void {
  kept.delete(name);
  markPage();
}

/** The name of the draft of this entry. */
export function draftOfEntry(user: Key, id: string): string | undefined {
  return [...kept.values()].find((each) => each.user === user.id && each.id === id)?.name;
}

/** The name of a draft of a new entry. One that is being saved is no start for another entry. */
export function draftOfType(user: Key, type: EntryType): string | undefined {
  const isFree = (each: Kept): boolean => each.isNew && each.type === type && !saves.has(each.name);
  return [...kept.values()].find((each) => each.user === user.id && isFree(each))?.name;
}

/** The drafts of this type that belong to an entry which is stored, or may be. */
export function draftsOfEntries(user: Key, type: EntryType): Draft[] {
  const found = [...kept.values()].filter(
    (each) => !each.isNew && each.type === type && !saves.has(each.name),
  );
  return found.flatMap(({ name }) => readDraft(user, name) ?? []);
}

export async function whileSaving<T>(name: string, save: () => Promise<T>): Promise<T> {
  const saving = save().finally(() => saves.delete(name));
  saves.set(
    name,
    saving.catch(() => {}),
  );
  return saving;
}

/** Resolves when the save of this draft has ended, either way. There is nothing if none is under way. */
export function saveUnderWay(name = ""): Promise<unknown> | undefined {
  return saves.get(name);
}

addEventListener("beforeunload", (event) => kept.size && event.preventDefault());
