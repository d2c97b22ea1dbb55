import { api } from "../../client/api.ts";
import { grant, revoke } from "../../client/grants.ts";
import { changeVaultOwner } from "../../client/vaults.ts";
import { delegate, element, find } from "../../kit/dom.ts";
import { ChangeButton, ChangeForm, data, type Outcome, resourceOf, targetOf } from "./changes.ts";
import { chosenEnd, chosenExpiry, showEnd } from "./duration.ts";

/** The element around a grant's buttons, which describes the grant. */
const rowOf = (control: HTMLElement): HTMLElement => control.closest<HTMLElement>("[data-grant]") ?? control;

class GrantForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const target = this.chosen("target");
    await grant(resourceOf(this), target, Number(this.value("rights")), chosenExpiry(this));
    return { news: `Shared with ${target.name}.` };
  }
}

class ChangeGrantForm extends ChangeForm {
  #grant = "";

  open(row: HTMLElement): void {
    this.#grant = data(row, "grant");
    find(this, "[data-target-name]").textContent = data(row, "name");
    const rights = this.control<HTMLSelectElement>("rights");
    rights.value = data(row, "rights");
    // Only the API makes this one, and changing its expiry must not change its rights.
    if (!rights.value) rights.add(element("option", { value: "5", selected: true }, "Can view and manage"));
    showEnd(this, data(row, "expires"), data(row, "hours"));
    find(this, "[data-for-newcomer]").hidden = !("newcomer" in row.dataset);
    this.closest("dialog")?.showModal();
  }

  protected async change(): Promise<Outcome> {
    const { hours, expiresAt } = chosenEnd(this);
    const terms = { rights: Number(this.value("rights")), expires_at: expiresAt, hours };
    await api.put(`/v1/grants/${this.#grant}`, terms);
    return { news: "The grant is changed." };
  }
}

class RevokeButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    const row = rowOf(this);
    const target = targetOf(row);
    await revoke(data(row, "grant"));
    const undo = () =>
      grant(resourceOf(this), target, Number(row.dataset.rights), row.dataset.expires || undefined);
    return { news: `Revoked the grant of ${target.name}.`, undo: this.dataset.question ? undefined : undo };
  }
}

class PassVaultForm extends ChangeForm {
  protected async change(): Promise<Outcome> {
    const heir = this.chosen("heir");
    this.progress("Passing the vault on, and re-keying it…");
    await changeVaultOwner(data(this, "vault"), heir);
    return { news: `${heir.name} now owns the vault.` };
  }
}

delegate(document, "click", "[data-change-grant]", (button) => {
  find<ChangeGrantForm>(document, "change-grant-form").open(rowOf(button));
});

customElements.define("grant-form", GrantForm);
customElements.define("change-grant-form", ChangeGrantForm);
customElements.define("revoke-button", RevokeButton);
customElements.define("pass-vault-form", PassVaultForm);
