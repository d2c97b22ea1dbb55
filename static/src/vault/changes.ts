// What differs between two versions of an entry.
import type { Content } from "../crypto/content.ts";
import { type Field, fieldsOf } from "./fields.ts";

export interface Change {
  readonly label: string;
  readonly kind: "same" | "changed" | "added" | "removed";
  readonly before?: Field;
  readonly after?: Field;
}

/** Whether two values would be the same as JSON, whatever the order of their members. */
export function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return a === b;
  const names = Object.keys({ ...a, ...b });
  return (
    Array.isArray(a) === Array.isArray(b) &&
    names.every((name) => isSame(Reflect.get(a, name), Reflect.get(b, name)))
  );
}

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
