// What can be done to one entry or to a selection, by a button with `data-action` or by a key.
import { copy } from "../../kit/clipboard.ts";
import { delegate, find } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { reportingErrors, toast } from "../../kit/toast.ts";
import { restore, setFavorite, trash } from "../../vault/organizing.ts";
import { itemOf, refreshLists } from "./catalog.ts";
import { entryList, listAddress, pane, selection } from "./entry-list.ts";
import type { MoveForm } from "./move-form.ts";
import { namer } from "./naming.ts";
import { showChange, showsOneOf } from "./show-change.ts";
import type { TagForm } from "./tag-form.ts";

async function toggleFavorite(ids: string[]): Promise<void> {
  const favorite = ids.some((id) => !itemOf(id)?.entry.favorite);
  await setFavorite(ids, favorite);
  const star = document.querySelector("#detail [data-action=favorite]");
  if (star && showsOneOf(ids)) star.ariaPressed = String(favorite);
  await refreshLists();
}

async function moveToTrash(ids: string[]): Promise<void> {
  const row = selection.index;
  const name = namer(ids);
  await trash(ids).catch((error: unknown) => {
    // Some of them may be gone.
    refreshLists().catch(() => undefined);
    throw error;
  });
  const undo = async (): Promise<void> => {
    await restore(ids);
    toast(`${name()} restored.`);
    await showChange(ids);
  };
  toast(`${name()} moved to the trash.`, { undo });
  if (showsOneOf(ids)) await Promise.all([navigate(listAddress()), refreshLists()]);
  else await showChange(ids);
  if (row >= 0 && !selection.cursor) entryList()?.moveCursor(row);
}

/** Ignores a second try on the same entries while the first awaits its answer. */
function onceAtATime(action: (ids: string[]) => Promise<void>): typeof action {
  const underWay = new Set<string>();
  return async (ids) => {
    const name = ids.join();
    if (underWay.has(name)) return;
    underWay.add(name);
    await action(ids).finally(() => underWay.delete(name));
  };
}

export const ACTIONS = {
  favorite: onceAtATime(toggleFavorite),
  trash: onceAtATime(moveToTrash),
  move: (ids: string[]) => find<MoveForm>(document, "move-form").openForEntries(ids),
  tag: (ids: string[]) => find<TagForm>(document, "tag-form").open(ids),
  link: ([id]: string[]) => copy(`${location.origin}/entries/${id}`, "Address", false, namer([id ?? ""])),
};

delegate(document, "click", ".browser [data-action]", (button) => {
  const ids = button.closest("entry-list") ? [...selection.ticked] : [pane().entry ?? ""];
  void reportingErrors(() => ACTIONS[button.dataset.action as keyof typeof ACTIONS](ids));
});

delegate(document, "click", "[data-tick]", ({ dataset }) => {
  if (dataset.tick === "all") selection.tickAll();
  else selection.ticked.clear();
  entryList()?.redraw();
  entryList()?.rows.focus();
});
