import { recoverEarlierVaults, resetAccount } from "../../client/resetting.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";
import { ChangeForm, type Outcome, targetOf } from "./changes.ts";
import { showInvite } from "./made-invite.ts";

class ResetForm extends AsyncForm {
  protected async submit(): Promise<void> {
    this.progress("Resetting, and re-keying what they can reach…");
    const sendMail = this.querySelector("[data-field=mail]:checked") !== null;
    await resetAccount(targetOf(this), sendMail, (made) => showInvite(this, made));
    this.form.hidden = true;
    find(this, "[data-results]").focus();
  }
}

class EarlierVaultsForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    await recoverEarlierVaults(this.value("kit"));
    return { news: "Your earlier personal vaults are back.", next: "/" };
  }
}

customElements.define("reset-form", ResetForm);
customElements.define("earlier-vaults-form", EarlierVaultsForm);
