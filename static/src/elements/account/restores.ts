// Warns that the server has gone back to older keys or entries, and lets the user accept a restore.
import { acceptRestore, onRollback } from "../../client/restores.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";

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

class AcceptRestoreForm extends AsyncForm {
  protected async submit(): Promise<void> {
    await acceptRestore();
    hasWarned = false;
    await navigate("/");
    toast("Accepted. This browser now goes by what the server has.");
  }
}

customElements.define("accept-restore-form", AcceptRestoreForm);
