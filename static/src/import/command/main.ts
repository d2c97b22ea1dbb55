// bin/read-export: the importer's readers, without a browser.
import { openAsBlob, readFileSync, statSync } from "node:fs";
import { parseArgs } from "node:util";
import { columnKey, OFFERED_TARGETS, type Target } from "../csv/targets.ts";
import { type ReadItem, TYPE_NAMES } from "../item.ts";
import { readExport } from "../read.ts";
import { type Findings, Locked, type ReadOptions, Refusal } from "../reading.ts";

const USAGE = `Usage: bin/read-export FILE [--password P] [--keyfile F]

Prints the live items of a password manager's export as JSON. Warnings go to standard error.

  --password P        The file's password. ARGON_EXPORT_PASSWORD keeps it out of the process list
  --keyfile F         A KeePass key file
  --full              Every value of each item, not only the common ones

For files that are ambiguous:
  --encoding NAME     The code page of text that is not Unicode, such as windows-1251
  --entities keep|decode                 &amp; and the like in a LastPass export
  --layout header|no-header|keeper       A CSV file without a known header
  --root keep|drop                       A group that holds every entry of a KeePassXC or Passbolt CSV
  --column NAME=TARGET                   What a column of any other CSV holds; NAME can be its number
                      Targets: ${Object.keys(OFFERED_TARGETS).join(", ")}`;

const TEXT = { type: "string" } as const;
const OPTIONS = {
  password: TEXT,
  keyfile: TEXT,
  encoding: TEXT,
  entities: TEXT,
  layout: TEXT,
  root: TEXT,
  column: { type: "string", multiple: true },
  full: { type: "boolean" },
  help: { type: "boolean", short: "h" },
} as const;

class Misuse extends Error {}

/** Titles and names come from the file, and must not be able to steer the terminal. */
function tell(message: string): void {
  console.error(message.replace(/\p{Cc}/gu, " "));
}

async function open(path: string): Promise<Blob> {
  try {
    // A pipe has no size, and cannot be read twice.
    if (path === "-" || !statSync(path).isFile()) return new Blob([readFileSync(path === "-" ? 0 : path)]);
    return await openAsBlob(path);
  } catch (error) {
    throw new Refusal(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
}

function targetsFrom(choices: string[], { columns = [] }: Findings): Record<number, Target> {
  return Object.fromEntries(
    choices.map((choice) => {
      const [, name = "", target = ""] = /^(.*)=(\w+)$/.exec(choice) ?? [];
      const index = columns.findIndex(
        (column, at) => columnKey(column.name) === columnKey(name) || `${at + 1}` === name,
      );
      if (!Object.hasOwn(OFFERED_TARGETS, target))
        throw new Misuse(`--column ${choice} names no known target.`);
      if (index === -1) throw new Refusal(`The file has no column “${name}” to choose a target for.`);
      return [index, target as Target];
    }),
  );
}

function report({ questions, problems, trashed, columns }: Findings, { answers }: ReadOptions): void {
  for (const { topic, text, choices, answer } of questions) {
    const values = choices.map(({ value }) => value).join(", ");
    if (answers?.[topic] === undefined)
      tell(`Warning: ${text} Assuming --${topic} ${answer} (of ${values}).`);
    else if (answers[topic] !== answer) throw new Misuse(`--${topic} takes one of ${values}.`);
  }
  if (columns) {
    if (!columns.some(({ target }) => ["password", "notes", "totp", "number", "hidden"].includes(target))) {
      throw new Refusal(
        `None of the file's ${columns.length} columns is known to hold passwords. Say which with --column, as in --column 2=password.`,
      );
    }
    tell(
      `Warning: this is no known layout. Its columns were read as: ${columns.map(({ target }) => target).join(", ")}. Change that with --column.`,
    );
  }
  for (const { where, title, message, skipped } of problems) {
    tell(`Warning: ${where}${title ? ` (${title})` : ""}${skipped ? " is left out" : ""}: ${message}`);
  }
  if (trashed > 0) tell(`Warning: ${trashed} trashed ${trashed === 1 ? "item is" : "items are"} left out.`);
}

function printed(item: ReadItem, full: boolean): object {
  const { overview, details } = item.content;
  const common = {
    type: TYPE_NAMES[item.type],
    title: overview.title,
    username: overview.username ?? "",
    password: details.password ?? "",
    url: overview.urls?.[0] ?? "",
    folder: item.folder.join("/"),
    notes: details.notes ?? "",
    totp: details.totp ?? "",
  };
  if (!full) return common;
  const files = [item.file ?? [], item.attachments]
    .flat()
    .map(({ name, content }) => ({ name, size: content.size }));
  const history = item.history.map(({ content }) => ({ ...content.overview, ...content.details }));
  return {
    ...common,
    urls: [],
    fields: [],
    ...overview,
    ...details,
    tags: item.tags,
    favorite: item.favorite,
    files,
    history,
  };
}

/** parseArgs would take a password that starts with a dash for a forgotten value. */
function argumentsGiven(): string[] {
  const given = process.argv.slice(2);
  const at = given.indexOf("--password");
  return at === -1 || at + 1 === given.length ? given : given.toSpliced(at, 2, `--password=${given[at + 1]}`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    args: argumentsGiven(),
    options: OPTIONS,
    allowPositionals: true,
  });
  if (values.help) return console.log(USAGE);
  const [path, ...surplus] = positionals;
  if (path === undefined || surplus.length > 0) throw new Misuse("Name one file.");
  const { password = process.env.ARGON_EXPORT_PASSWORD, keyfile, encoding, entities, layout, root } = values;
  const keyFile = keyfile === undefined ? undefined : await open(keyfile);
  const options = { password, keyFile, answers: { encoding, entities, layout, root } };
  const file = await open(path);
  let found = await readExport(file, options);
  if (values.column)
    found = await readExport(file, { ...options, targets: targetsFrom(values.column, found) });
  report(found, options);
  console.log(
    JSON.stringify(
      found.items.map((item) => printed(item, values.full === true)),
      null,
      2,
    ),
  );
}

main().catch((error: NodeJS.ErrnoException) => {
  const misused = error instanceof Misuse || error.code?.startsWith("ERR_PARSE_ARGS");
  if (!misused && !(error instanceof Refusal)) throw error;
  const flags = error instanceof Locked && error.takesKeyFile ? "--password and --keyfile" : "--password";
  tell(`${error.message}${error instanceof Locked ? ` See ${flags}.` : ""}${misused ? " See --help." : ""}`);
  process.exitCode = misused ? 2 : 1;
});
