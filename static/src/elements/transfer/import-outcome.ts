// Words what an import and its Undo came to, and asks about entries that have been put to use since.
import { overviewsOf } from "../../client/listing.ts";
import { mayEdit } from "../../client/trash.ts";
import type { ImportRecord } from "../../import/journal.ts";
import type { ImportedEntry, Undone } from "../../import/undo.ts";
import { confirmDialog } from "../../kit/dialogs.ts";
import { element } from "../../kit/dom.ts";
import { counted, entryCount } from "../../vault/wording.ts";

const MOST_NAMED = 100;

export function outcomeOf({ stage, stored, expected, foldersMade }: ImportRecord): string {
  const again = "Import the same file again to add the rest.";
  if (stage === "undoing") return "The import is not fully undone. Keep the export file, and undo it again.";
  if (stage === "finished") {
    if (stored < expected)
      return `Imported ${entryCount(stored)}. Keep the export file until you have added the ${entryCount(expected - stored)} that the server refused.`;
    return `Imported ${entryCount(stored)}. Now delete the export file, which still holds your passwords.`;
  }
  if (stage === "uncounted") {
    return stored > 0
      ? `The import stopped after at least ${entryCount(stored)}. ${again}`
      : `The import stopped, and some entries may have arrived. ${again}`;
  }
  if (stored > 0) return `The import stopped after ${entryCount(stored)}. ${again}`;
  const made = foldersMade > 0 ? `, but it made ${counted(foldersMade, "folder")}` : "";
  return `The import stopped before any entry was complete${made}. Import the same file again.`;
}

export function undoneText({ trashed, left, gone, foldersDeleted, foldersLeft }: Undone): string {
  const folders = foldersDeleted > 0 ? `, and ${counted(foldersDeleted, "folder")} deleted` : "";
  const kept = [left > 0 && entryCount(left), foldersLeft > 0 && counted(foldersLeft, "folder")].filter(
    Boolean,
  );
  return [
    `The import is undone: ${entryCount(trashed)} moved to the trash${folders}.`,
    kept.length > 0 ? `Left in place: ${kept.join(" and ")}, in use or not yours to delete.` : "",
    gone > 0 ? `${entryCount(gone)} had been deleted or moved out of your reach.` : "",
  ]
    .filter(Boolean)
    .join(" ");
}

function fateOf(entry: ImportedEntry): string {
  const fate = [entry.edited && "edited", entry.moved && "moved"].filter(Boolean).join(" and ");
  return mayEdit(entry) ? fate : `${fate}, and you can only view it`;
}

/** Returns the entries to move to the trash, or nothing if the user cancels. */
export async function chooseForUndo(
  surveyed: readonly ImportedEntry[],
  signal: AbortSignal,
): Promise<ImportedEntry[] | undefined> {
  const live = surveyed.filter(({ trashed }) => !trashed);
  const changed = live.filter(({ edited, moved }) => edited || moved);
  const untouched = live.filter((entry) => !entry.edited && !entry.moved && mayEdit(entry));
  if (changed.length === 0) return untouched;

  const named = changed.slice(0, MOST_NAMED);
  const rows = await overviewsOf(named.map(({ id }) => id));
  signal.throwIfAborted();
  const titles = new Map(rows.map(({ id, overview }) => [id, overview?.title.trim()]));
  const lines = named
    .map((entry) => [titles.get(entry.id) || "Untitled", fateOf(entry)] as const)
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([title, fate]) => element("li", {}, element("bdi", {}, title), ` (${fate})`));
  const others = changed.length - named.length;
  if (others > 0) lines.push(element("li", {}, `and ${others.toLocaleString("en")} more`));
  const alsoChanged = element("input", { type: "checkbox" });
  const one = changed.length === 1;
  const body = element(
    "div",
    { className: "stack tight" },
    element(
      "p",
      {},
      `${entryCount(untouched.length)} will go to the trash. ${entryCount(changed.length)} ${one ? "has" : "have"} `,
      "been edited or moved since the import, and will stay unless you choose otherwise:",
    ),
    element("ul", { className: "changed-since", tabIndex: 0, ariaLabel: "Edited or moved" }, ...lines),
    changed.some(mayEdit)
      ? element("label", { className: "check" }, alsoChanged, `Move ${one ? "it" : "them"} to the trash too`)
      : "",
  );
  signal.addEventListener("abort", () => body.closest("dialog")?.close());
  if (!(await confirmDialog({ title: "Undo the import?", body, action: "Undo the import", danger: true })))
    return undefined;
  return alsoChanged.checked ? live.filter(mayEdit) : untouched;
}
