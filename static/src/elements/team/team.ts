import { api } from "../../client/api.ts";
import { transferOwnership } from "../../client/members.ts";
import { rekey } from "../../client/rekeying.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { ChangeForm, type Outcome } from "./changes.ts";

class RekeyForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    this.progress("Re-keying…");
    const { warnings } = await rekey((fraction) => this.progress("Re-keying…", fraction));
    if (warnings.length) throw new Error(`Some keys could not be replaced. ${warnings.join(" ")}`);
    return { news: "Re-keyed." };
  }
}

class TransferForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const heir = this.chosen("member");
    await transferOwnership(heir);
    return { news: `${heir.name} is now the Owner, and you are an Admin.` };
  }
}

class DeleteTeamForm extends AsyncForm {
  protected async submit(): Promise<void> {
    await api.post("/v1/team/deletion", { name: this.value("name") });
    // The session has ended, so this leads to the sign-in page and drops the keys.
    location.assign("/");
  }
}

customElements.define("rekey-form", RekeyForm);
customElements.define("transfer-form", TransferForm);
customElements.define("delete-team-form", DeleteTeamForm);
