// Brings the list, the sidebar and the detail pane up to date after an action on entries.
import { reloadPage } from "../../kit/navigation.ts";
import { refreshLists } from "./catalog.ts";
import { entryList, pane, selection } from "./entry-list.ts";

/** Whether the detail pane shows one of these entries. */
export const showsOneOf = (ids: readonly string[]): boolean => ids.includes(pane().entry ?? "");
const isEditing = (): boolean => document.querySelector("entry-editor") !== null;

/**
 * Clears the selection and shows what became of these entries. It fetches the detail pane again only if that
 * can have changed, since showing an entry is recorded.
 */
export async function showChange(ids: readonly string[]): Promise<void> {
  selection.ticked.clear();
  entryList()?.redraw();
  if (!isEditing() && (!pane().entry || showsOneOf(ids))) await reloadPage();
  await refreshLists();
}
