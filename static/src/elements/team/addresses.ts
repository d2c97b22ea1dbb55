const NAMED = /(?:"[^"]*"|[^,;\n<>@]*)\s*<([^<>]+)>/g;

/** Reads what is typed, or pasted from a mail program or a spreadsheet: each address once, in lower case. */
export function addressesIn(text: string): string[] {
  const words = text.replace(NAMED, " $1 ").split(/[\s,;]+/);
  return [...new Set(words.filter(Boolean).map((word) => word.toLowerCase()))];
}
