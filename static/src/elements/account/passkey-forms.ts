import { addPasskey, letPasskeyUnlock } from "../../client/passkeys.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { delegate } from "../../kit/dom.ts";
import { reloadPage } from "../../kit/navigation.ts";
import { reportingErrors, toast } from "../../kit/toast.ts";
import { leaveFor } from "./redirects.ts";

class PasskeyForm extends AsyncForm {
  protected async submit(): Promise<void> {
    this.progress("Follow your browser’s prompts. It may ask twice.");
    const added = await addPasskey(this.value("name"));
    // A full load, as the dialog that unlocks lies outside the part that htmx replaces.
    await leaveFor(added.is_first_factor ? "/security/backup-codes" : "/security");
  }
}

customElements.define("passkey-form", PasskeyForm);

delegate(document, "click", "[data-let-unlock]", async (button) => {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  await reportingErrors(async () => {
    if (!(await letPasskeyUnlock(button.dataset.letUnlock ?? ""))) {
      throw new Error("This passkey or browser lacks the PRF extension, which unlocking needs.");
    }
    await reloadPage();
    toast("This passkey now unlocks Argon.");
  });
  button.ariaBusy = null;
});
