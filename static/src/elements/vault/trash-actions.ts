// Restores trashed entries or deletes them for good, and says what came of it.

import { onLock } from "../../client/session.ts";
import { actAsSeen } from "../../client/trash.ts";
import { confirmDialog } from "../../kit/dialogs.ts";
import { element } from "../../kit/dom.ts";
import { messageOf, toast } from "../../kit/toast.ts";
import { entryCount } from "../../vault/wording.ts";
import type { TrashItem } from "./trash-row.ts";

const MOST_NAMED = 5;
const DONE = { restore: "restored", purge: "deleted for good" };

export type TrashAction = keyof typeof DONE;

export async function confirmPurge(items: readonly TrashItem[], emptying: boolean): Promise<boolean> {
  const names = items.slice(0, MOST_NAMED).map(({ name }) => element("li", {}, element("bdi", {}, name)));
  const others = items.length - names.length;
  if (others > 0) names.push(element("li", {}, `and ${others.toLocaleString("en")} more`));
  const loss = `${entryCount(items.length)} will be lost, with all history and files. This can’t be undone.`;
  const body = element(
    "div",
    { className: "stack tight" },
    element("p", {}, loss),
    element("ul", {}, ...names),
  );
  const stopListening = onLock(() => body.closest("dialog")?.close());
  const question = emptying
    ? { title: "Empty the trash?", action: "Empty trash" }
    : { title: `Delete ${entryCount(items.length)} for good?`, action: "Delete for good" };
  return confirmDialog({ ...question, body, danger: true }).finally(stopListening);
}

export async function carryOut(
  action: TrashAction,
  items: readonly TrashItem[],
  progress: (text: string) => void,
): Promise<void> {
  let done = 0;
  const report = (count: number): void => {
    done = count;
    progress(`${done.toLocaleString("en")} of ${items.length.toLocaleString("en")} ${DONE[action]}…`);
  };
  try {
    report(0);
    await actAsSeen(action, items, report);
  } catch (error) {
    const partly = done > 0 ? `At least ${entryCount(done)} ${DONE[action]}. ` : "";
    return toast(partly + messageOf(error), { error: true });
  }
  const outcome = `${entryCount(done)} ${DONE[action]}.`;
  const left = items.length - done;
  if (left === 0) return toast(outcome);
  const skipped = `${entryCount(left)} had changed or left the trash meanwhile, and ${left === 1 ? "was" : "were"} skipped.`;
  toast(done > 0 ? `${outcome} ${skipped}` : skipped, { error: true });
}
