// Warns that the server has gone back to older keys or entries, and lets the user accept a restore.
import { expireKeys } from "../../client/keys.ts";
import { acceptRestore, onRollback } from "../../client/restores.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";
import { onTabMessage, tellOtherTabs } from "../../platform/web/tabs.ts";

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

// The keys that this tab holds may be from after the backup, and using one would note it as seen again.
onTabMessage(({ is }) => {
  if (is !== "restore-accepted") return;
  expireKeys();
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
