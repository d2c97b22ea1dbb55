import { grant, type Target } from "../../client/grants.ts";
import { addToGroup } from "../../client/groups.ts";
import { createServiceAccount, revokeServiceAccount } from "../../client/service-accounts.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { find, findAll } from "../../kit/dom.ts";
import { messageOf } from "../../kit/toast.ts";
import { ChangeButton, data, groupOf, type Outcome, resourceOf } from "./changes.ts";
import { chosenExpiry } from "./duration.ts";

class ServiceAccountForm extends AsyncForm {
  protected async submit(): Promise<void> {
    const name = this.value("name").trim();
    if (!name) throw new FieldError("name", "Enter a name.");
    const { target, token } = await createServiceAccount(name, chosenExpiry(this));
    this.progress("Granting access…");
    // From here on the token must be shown whatever fails, since it exists nowhere else.
    const problems: string[] = [];
    for (const choice of findAll(this, ":is([data-resource], [data-group]):checked")) {
      await this.#give(choice, target).catch((error: unknown) => problems.push(messageOf(error)));
    }
    this.#show(token, problems);
  }

  #give(choice: HTMLElement, target: Target): Promise<unknown> {
    const { group, rights, expires } = choice.dataset;
    if (group) return addToGroup(groupOf(choice), target);
    return grant(resourceOf(choice), target, Number(rights ?? this.value("rights")), expires);
  }

  #show(token: string, problems: readonly string[]): void {
    this.form.hidden = true;
    this.append(find<HTMLTemplateElement>(this, "template").content.cloneNode(true));
    const notice = find(this, "[data-problems]");
    notice.textContent = `Some access could not be granted. ${problems.join(" ")}`;
    notice.hidden = problems.length === 0;
    const shown = find<HTMLInputElement>(this, "#service-token");
    shown.value = token;
    shown.focus();
    shown.select();
  }
}

class RevokeServiceButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    await revokeServiceAccount(data(this, "service"));
    return {
      news: "The service account is revoked. Change the secrets that it could read, if its token leaked.",
    };
  }
}

customElements.define("service-account-form", ServiceAccountForm);
customElements.define("revoke-service-button", RevokeServiceButton);
