// Finds a CSV file's delimiter, its header and its dialect.
import { type Reading, Refusal } from "../reading.ts";
import { ANY_OTHER, DIALECTS, type Dialect, KEEPER, KEEPER_HEADER } from "./dialects.ts";
import { type Row, rowsOf } from "./rows.ts";
import { columnKey, type Target } from "./targets.ts";

export interface Table {
  dialect: Dialect;
  header: string[];
  /** What stands above the header. */
  preamble: Row[];
  lineEnd: string;
  rows: Row[];
}

interface Candidate {
  delimiter: string;
  start: Row[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const ROWS_TO_SEARCH = 30;
const CHARACTERS_TO_SEARCH = 1_000_000;

/** In the dialect's order, which decides which of two columns gets a slot, and how names are joined. */
export function targetsOf(dialect: Dialect): Map<string, Target> {
  const columns = Object.entries(dialect.columns) as [Target, string][];
  return new Map(columns.flatMap(([target, keys]) => keys.split(" ").map((key) => [key, target] as const)));
}

const FAMILIAR = targetsOf(ANY_OTHER);

function dialectOf({ cells }: Row): Dialect | undefined {
  const keys = cells.map(columnKey).filter(Boolean);
  return DIALECTS.find(
    (dialect) =>
      dialect.signature.split(" ").every((key) => keys.includes(key)) &&
      (!dialect.closed || keys.every((key) => targetsOf(dialect).has(key))),
  );
}

function filled({ cells }: Row): number {
  return cells.filter((cell) => cell.trim()).length;
}

function looksLikeHeader(row: Row): boolean {
  const familiar = new Set(row.cells.map(columnKey).filter((key) => FAMILIAR.has(key))).size;
  const hasValues = row.cells.some((cell) => /:\/\/|@/.test(cell));
  return familiar >= 2 && familiar >= filled(row) / 4 && !hasValues;
}

function startOf(text: string, delimiter: string): Row[] {
  const start: Row[] = [];
  for (const row of rowsOf(text.slice(0, CHARACTERS_TO_SEARCH), delimiter)) {
    if (start.push(row) === ROWS_TO_SEARCH) break;
  }
  return start;
}

/** The right delimiter gives many rows of the same width. */
function regularity({ start }: Candidate): number {
  const widths = start.filter((row) => !row.strayQuote).map((row) => row.cells.length);
  return Math.max(0, ...widths.map((width) => widths.filter((other) => other >= width).length * (width - 1)));
}

function split(text: string, delimiter: string, header: Row, dialect: Dialect): Table {
  const padded = header.cells.slice(1).every((cell) => cell.startsWith(" "));
  const rows = [...rowsOf(text, delimiter, padded)];
  const at = rows.findIndex((row) => row.line === header.line);
  const names = (rows[at] ?? header).cells.map((name) => name.trim());
  return {
    dialect,
    header: names,
    lineEnd: header.lineEnd,
    preamble: rows.slice(0, at),
    rows: rows.slice(at + 1),
  };
}

function looksLikeKeeper(rows: Row[]): boolean {
  const websites = rows.map((row) => row.cells[KEEPER_HEADER.indexOf("URL")] ?? "").filter(Boolean);
  const plausible = websites.filter((cell) => /^\S+(:\/\/|\.)\S+$/.test(cell.trim()));
  return rows.some((row) => row.cells.length >= 6) && plausible.length > websites.length / 2;
}

function withoutKnownHeader(text: string, { delimiter, start }: Candidate, reading: Reading): Table {
  const first = start.find((row) => filled(row) > 1);
  if (!first)
    throw new Refusal("This is not an export that Argon can read: it has no rows of several columns.");
  const choices = [
    { value: "header", label: "The first row names the columns" },
    { value: "no-header", label: "The first row is an entry" },
  ];
  const keeper = { value: "keeper", label: "This is an export from Keeper" };
  if (first.cells.some((cell) => /:\/\/|@/.test(cell))) choices.reverse();
  const layout = reading.ask({
    topic: "layout",
    text: "The file has no header that Argon knows. How is it laid out?",
    choices: looksLikeKeeper(start) ? [keeper, ...choices] : [...choices, keeper],
  });
  if (layout === "header") return split(text, delimiter, first, ANY_OTHER);
  const all = [...rowsOf(text, delimiter)];
  const preamble = all.filter((row) => row.line < first.line && !row.cells.slice(1).some(Boolean));
  const rows = all.filter((row) => !preamble.includes(row));
  if (layout === "keeper")
    return { dialect: KEEPER, header: KEEPER_HEADER, lineEnd: first.lineEnd, preamble, rows };
  const width = Math.max(...start.map((row) => row.cells.length));
  return {
    dialect: ANY_OTHER,
    header: Array<string>(width).fill(""),
    lineEnd: first.lineEnd,
    preamble,
    rows,
  };
}

export function findTable(text: string, reading: Reading): Table {
  const candidates = DELIMITERS.map((delimiter) => ({ delimiter, start: startOf(text, delimiter) }));
  // The earliest header wins: a later one could be text inside a cell, cut at the wrong delimiter.
  const [found] = candidates
    .flatMap(({ delimiter, start }) => {
      const header = start.find((row) => dialectOf(row) ?? looksLikeHeader(row));
      return header ? [{ delimiter, header, above: start.slice(0, start.indexOf(header)) }] : [];
    })
    .filter(({ header, above }) => dialectOf(header) ?? above.every((row) => filled(row) < 3))
    .sort((a, b) => a.header.line - b.header.line || filled(b.header) - filled(a.header));
  if (found) return split(text, found.delimiter, found.header, dialectOf(found.header) ?? ANY_OTHER);
  const likeliest = candidates.reduce((best, next) => (regularity(next) > regularity(best) ? next : best));
  return withoutKnownHeader(text, likeliest, reading);
}
