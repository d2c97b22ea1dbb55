// What differs between two versions of an entry, and how two people's changes combine.
import type { Content } from "../crypto/content.ts";
import { type Field, fieldsOf } from "./fields.ts";

export interface Change {
  readonly label: string;
  readonly kind: "same" | "changed" | "added" | "removed";
  readonly before?: Field;
  readonly after?: Field;
}

export const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

function byKey(content: Content): Map<string, Field> {
  const title: Field = { key: "title", label: "Title", look: "text", value: content.overview.title };
  return new Map([title, ...fieldsOf(content)].map((field) => [field.key, field]));
}

/** Lists each field of two versions, with how it has changed. */
export function compare(older: Content | undefined, newer: Content): Change[] {
  const [befores, afters] = [older ? byKey(older) : new Map<string, Field>(), byKey(newer)];
  return [...new Map([...afters, ...befores])].map(([key, { label }]) => {
    const [before, after] = [befores.get(key), afters.get(key)];
    // A new file may have the name and size of the old one.
    const equal =
      isSame(before, after) && (key !== "file" || isSame(older?.details.file, newer.details.file));
    const kind = !before ? "added" : !after ? "removed" : equal ? "same" : "changed";
    return { label, kind, before, after };
  });
}

function mergePart<Part extends object>(base: Part, mine: Part, theirs: Part): Part {
  const merged = { ...theirs };
  for (const name of Object.keys({ ...base, ...mine }) as (keyof Part)[]) {
    if (isSame(base[name], mine[name])) continue;
    if (mine[name] === undefined) delete merged[name];
    else merged[name] = mine[name];
  }
  return merged;
}

/** Combines two edits of `base`: their version, with each member that I changed as I have it. */
export function merge(base: Content, mine: Content, theirs: Content): Content {
  return {
    overview: mergePart(base.overview, mine.overview, theirs.overview),
    details: mergePart(base.details, mine.details, theirs.details),
  };
}
