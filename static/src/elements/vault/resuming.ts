// Leads back to a draft that was put away, and picks the draft that an editor starts with.
import { stateOf } from "../../client/entry-state.ts";
import type { EntryType } from "../../crypto/content.ts";
import type { Key } from "../../crypto/key.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";
import { type Draft, draftOfEntry, draftOfType, draftsOfEntries, isStored } from "./drafts.ts";
import { quoted } from "./naming.ts";
import { obstacleIn } from "./obstacles.ts";

let wanted: Pick<Draft, "name" | "type"> | undefined;

/** `newAddress` is the editor for new entries of the draft's type, which also serves if its entry is gone. */
export function offerToResume(message: string, draft: Draft, newAddress: string, error = false): void {
  const [{ name, id, type }, hasEntry] = [draft, isStored(draft)];
  const resume = async (): Promise<void> => {
    const hasPage = hasEntry && !obstacleIn(await stateOf(id));
    wanted = hasPage ? undefined : { name, type };
    await navigate(hasPage ? `/entries/${id}/edit` : newAddress);
  };
  toast(message, { error, undo: resume, undoLabel: "Resume" });
}

export function draftToResume(user: Key, type: EntryType, entry: string | null): string | undefined {
  const asked = wanted?.type === type ? wanted.name : undefined;
  wanted = undefined;
  return entry ? draftOfEntry(user, entry) : (asked ?? draftOfType(user, type));
}

/** Offers the drafts that no entry's editor leads to: their entry is out of reach, or may never have been made. */
export async function offerStrandedDrafts(user: Key, type: EntryType, newAddress: string): Promise<void> {
  for (const draft of draftsOfEntries(user, type)) {
    if (isStored(draft) && !obstacleIn(await stateOf(draft.id))) continue;
    offerToResume(
      `Your draft of ${quoted(draft.content.overview.title)} is still in this tab.`,
      draft,
      newAddress,
    );
  }
}
