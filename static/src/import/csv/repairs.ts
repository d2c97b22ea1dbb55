// What has to be decided for a CSV file as a whole, before its rows are read.
import { splitPath } from "../loose.ts";
import type { Reading } from "../reading.ts";
import type { Table } from "./layout.ts";

const ENTITY = /&(?:amp|lt|gt|quot|#0?39|#x27);/g;
const CHARACTERS: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"' };
const ROOT_NAMES = /^(root|passwords|(new)?database|wurzel|passwörter|racine|mots de passe|raíz|radice)$/i;

function decodeEntities(cell: string): string {
  return cell.replace(ENTITY, (entity) => CHARACTERS[entity] ?? "'");
}

export function settleEntities({ rows }: Table, passwordColumn: number, reading: Reading): void {
  const escaped = (cell = "") => cell.search(ENTITY) !== -1;
  const affected = rows.filter((row) => row.cells.some(escaped));
  const row = affected.find(({ cells }) => escaped(cells[passwordColumn])) ?? affected[0];
  if (!row) return;
  const cell = [row.cells[passwordColumn], ...row.cells].find(escaped) ?? "";
  const example = cell.slice(Math.max(0, cell.search(ENTITY) - 30)).slice(0, 70);
  const where = affected.length > 1 ? `line ${row.line} and ${affected.length - 1} more` : `line ${row.line}`;
  const answer = reading.ask({
    topic: "entities",
    text: `LastPass sometimes writes & as &amp;, in passwords too. The file has such text on ${where}. Which is right?`,
    choices: [
      { value: "keep", label: "Keep it as written", example },
      { value: "decode", label: "Turn it back into & < >", example: decodeEntities(example) },
    ],
  });
  if (answer === "decode") for (const each of affected) each.cells = each.cells.map(decodeEntities);
}

/** Whether each path starts with a root group, which is not a folder. */
export function hasRootGroup({ dialect, rows }: Table, folderColumn: number, reading: Reading): boolean {
  if (!dialect.rootGroup) return false;
  const paths = rows.map(({ cells }) => splitPath(cells[folderColumn] ?? "", "/"));
  const root = paths[0]?.[0];
  if (root === undefined || paths.some(([first]) => first !== root)) return false;
  if (dialect.rootGroup === "always" || ROOT_NAMES.test(root)) return true;
  const choices = [
    { value: "keep", label: "A folder, as Passbolt writes it" },
    { value: "drop", label: "The database's root, as KeePassXC writes it" },
  ];
  if (paths.some((path) => path.length > 1)) choices.reverse();
  return (
    reading.ask({ topic: "root", text: `Every entry is in the group “${root}”. What is it?`, choices }) ===
    "drop"
  );
}
