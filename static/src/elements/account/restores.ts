// Warns that the server has gone back to older keys or entries, and lets the user accept a restore.
import { acceptRestore, onRollback } from "../../client/restores.ts";
import { announceUnlock, forgetKeys } from "../../client/session.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";
import { onTabMessage, tellOtherTabs } from "../../platform/web/tabs.ts";
import { isLocked } from "./unlock-dialog.ts";

const PAGE = "/devices/restore";

let hasWarned = false;

onRollback(() => {
  if (hasWarned || location.pathname === PAGE) return;
  hasWarned = true;
  toast("The server shows older keys or entries than this device has seen.", {
    error: true,
    undo: () => navigate(PAGE),
    undoLabel: "Review",
  });
});

// This tab's keys and certificates may be from after the backup, and using one would note it as seen again.
onTabMessage(({ is }) => {
  if (is !== "restore-accepted" || isLocked()) return;
  forgetKeys();
  announceUnlock();
  hasWarned = false;
});

class AcceptRestoreForm extends AsyncForm {
  protected async submit(): Promise<void> {
    await acceptRestore();
    tellOtherTabs({ is: "restore-accepted" });
    hasWarned = false;
    await navigate("/");
    toast("Accepted. This browser now goes by what the server has.");
  }
}

customElements.define("accept-restore-form", AcceptRestoreForm);
