// Other programs' JSON, in which nearly anything can be null, missing or of another type.

export type Loose = Readonly<Record<string, unknown>>;

export function isRecord(value: unknown): value is Loose {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function record(value: unknown): Loose {
  return isRecord(value) ? value : {};
}

export function item(value: unknown): Loose {
  if (!isRecord(value)) throw new Error("It is not an item, but some other JSON value.");
  return value;
}

/** A lone value counts as a list of one. */
export function list(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return value === null || value === undefined ? [] : [value];
}

export function records(value: unknown): Loose[] {
  return list(value).map(record);
}

export function text(value: unknown): string {
  if (value === null || value === undefined) return "";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function isYes(value: unknown): boolean {
  const word = text(value).normalize("NFKC").trim();
  return Number(word) === 1 || /^(true|yes|y|x|wahr|vrai|verdadero)$/i.test(word);
}

export function isNo(value: unknown): boolean {
  const word = text(value).normalize("NFKC").trim();
  return Number(word) === 0 || /^(false|no|n|falsch|faux|falso)$/i.test(word);
}

/** ISO 8601, or Unix time in seconds or milliseconds. Times that cannot be right give nothing. */
export function pastTime(value: string): string | undefined {
  const number = Number(value);
  const time = /^\d{4}-\d\d-\d\d/.test(value) ? Date.parse(value) : number * (number < 1e11 ? 1000 : 1);
  return time > Date.UTC(1995, 0) && time < Date.now() ? new Date(time).toISOString() : undefined;
}

/** A table's own row: names such as "constructor" come from files too. */
export function lookUp<T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

export function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** "licenseNumber" and "license_number" become "License number". */
export function labelOf(member: string): string {
  const words = member
    .replace(/([a-z])([A-Z\d])/g, "$1 $2")
    .replaceAll("_", " ")
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function splitPath(path: string, separator: string | RegExp): string[] {
  return path
    .split(separator)
    .map((name) => name.trim())
    .filter(Boolean);
}
