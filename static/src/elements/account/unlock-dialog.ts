// Asks for the master password over the page, so that what was typed stays.
import { ApiError, setRemedy } from "../../client/api.ts";
import { announceUnlock, forgetKeys } from "../../client/session.ts";
import { find, findAll, fromTemplate } from "../../kit/dom.ts";
import { bringSecretsBack, takeSecretsAway } from "./page-secrets.ts";
import { leaveFor, withNext } from "./redirects.ts";

type Reason = "locked" | "confirm";

const TEMPLATE = "#unlock-dialog";
const REASONS: Record<string, Reason> = {
  locked: "locked",
  sign_in_needed: "locked",
  reauthentication_needed: "confirm",
};

let asking: { reason: Reason; dialog: HTMLDialogElement; answered: Promise<void> } | undefined;

function open(reason: Reason): HTMLDialogElement {
  const dialog = fromTemplate<HTMLDialogElement>(document, TEMPLATE);
  for (const part of findAll(dialog, "[data-only]")) if (part.dataset.only !== reason) part.remove();
  dialog.dataset.reason = find(dialog, "unlock-form").dataset.reason = reason;
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

function answer(dialog: HTMLDialogElement, reason: Reason): Promise<void> {
  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => {
      const unlocked = dialog.returnValue === "unlocked";
      // Escape closes any dialog, but the page behind this one must stay covered.
      if (!unlocked && reason === "locked") return dialog.showModal();
      dialog.remove();
      if (asking?.dialog === dialog) asking = undefined;
      if (!unlocked) return reject(new ApiError("Nothing was done, as you did not confirm.", "declined"));
      if (reason === "locked") {
        bringSecretsBack();
        announceUnlock();
      }
      resolve();
    });
  });
}

/** Resolves once the user has answered, here or in another tab. Callers at the same time share one dialog. */
export function askToUnlock(reason: Reason): Promise<void> {
  if (!document.querySelector(TEMPLATE)) return leaveFor(withNext("/unlock"));
  if (reason === "locked" && asking?.reason === "confirm") {
    asking.dialog.close();
    asking = undefined;
  }
  if (!asking) {
    if (reason === "locked") {
      forgetKeys();
      takeSecretsAway();
    }
    const dialog = open(reason);
    asking = { reason, dialog, answered: answer(dialog, reason) };
  }
  return asking.answered;
}

export function isLocked(): boolean {
  return asking?.reason === "locked";
}

export function unlockedElsewhere(): void {
  asking?.dialog.close("unlocked");
}

for (const [code, reason] of Object.entries(REASONS)) setRemedy(code, () => askToUnlock(reason));
setRemedy("second_factor_required", () => leaveFor("/security/required"));
