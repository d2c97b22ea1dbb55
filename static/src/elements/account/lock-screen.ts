// What a page shows from the moment that Argon is locked or signed out, whether or not the server answers.

import { storedKey } from "../../client/device.ts";
import { forgetKeys } from "../../client/session.ts";
import { find, findAll, fromTemplate } from "../../kit/dom.ts";
import { type Leaving, untilServerKnows } from "../../platform/web/cookies.ts";
import { localStore } from "../../platform/web/tabs.ts";
import { leaveFor, withNext } from "./redirects.ts";
import { askToUnlock } from "./unlock-dialog.ts";

const EXPLAIN_AFTER_MS = 1_000;

let emptiedFor: Leaving | undefined;

export function isEmptied(): boolean {
  return emptiedFor !== undefined;
}

/** Says so if the server is slow to hear of it. */
async function tellServer(): Promise<void> {
  const showNotice = (shown: boolean): void => {
    for (const notice of findAll(document, "[data-untold]")) notice.hidden = !shown;
  };
  const timer = setTimeout(showNotice, EXPLAIN_AFTER_MS, true);
  await untilServerKnows();
  clearTimeout(timer);
  showNotice(false);
}

/** Removes all that the page shows, and leaves it once the server knows. */
export async function emptyPage(how: Leaving): Promise<void> {
  if (emptiedFor === how || emptiedFor === "signed-out") return;
  emptiedFor = how;
  forgetKeys();
  const [template, cover] = [find(document, "#left"), fromTemplate(document, "#left")];
  for (const part of findAll(cover, "[data-only]")) if (part.dataset.only !== how) part.remove();
  document.body.replaceChildren(cover, template);
  document.title = "Argon";
  find(cover, "h1").focus();
  await tellServer();
  if (emptiedFor !== how) return;
  if (how === "signed-out") await leaveFor("/sign-in");
  // Another tab may have been unlocked already.
  else if (storedKey.read(localStore)) location.reload();
  else await leaveFor(withNext("/unlock"));
}

/** Hides the page behind the dialog that unlocks it, for the sake of a draft. */
export async function hidePage(): Promise<void> {
  const { title } = document;
  document.title = "Argon";
  for (const toast of findAll(document, "#toasts > :not([data-lasting])")) toast.remove();
  await Promise.all([askToUnlock("locked"), tellServer()]);
  if (title !== "Argon") document.title = title;
}
