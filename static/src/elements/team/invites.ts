import { api, hasCode } from "../../client/api.ts";
import { cancelInvite, invite } from "../../client/invites.ts";
import { Declined } from "../../client/side-effects.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { delegate, find, findAll } from "../../kit/dom.ts";
import { addressesIn } from "./addresses.ts";
import { ChangeButton, data, groupOf, type Outcome, resourceOf } from "./changes.ts";
import { chosenEnd, hoursFromNow } from "./duration.ts";
import { showInvite } from "./made-invite.ts";

const LOOKS_LIKE_ADDRESS = /^[^@]+@[^@]+$/;

class InviteForm extends AsyncForm {
  protected async submit(): Promise<void> {
    const addresses = this.#addresses();
    const terms = this.#terms();
    const invited = new Set<string>();
    const problems: string[] = [];
    // All the invites have the same side effects, so one answer serves them all.
    const consent = {};
    try {
      for (const [done, email] of addresses.entries()) {
        this.progress(`Inviting ${email}…`, done / addresses.length);
        try {
          showInvite(this, await invite({ email, ...terms }, consent));
          invited.add(email);
        } catch (error) {
          if (error instanceof Declined) return;
          // One bad address does not hold up the others.
          if (!hasCode(error, "exists", "invalid") || error.field !== "email") throw error;
          problems.push(error.message.includes(email) ? error.message : `${email}: ${error.message}`);
        }
      }
    } finally {
      // The field is read again, to keep what was typed into it meanwhile.
      const left = addressesIn(this.value("addresses")).filter((email) => !invited.has(email));
      if (invited.size) this.control("addresses").value = left.join("\n");
    }
    if (problems.length) throw new FieldError("addresses", problems.join(" "));
    this.form.hidden = true;
    find(this, "[data-results]").focus();
  }

  #addresses(): string[] {
    const addresses = addressesIn(this.value("addresses"));
    const odd = addresses.find((address) => !LOOKS_LIKE_ADDRESS.test(address));
    if (odd) throw new FieldError("addresses", `“${odd}” is not an email address.`);
    if (!addresses.length) throw new FieldError("addresses", "Enter at least one address.");
    return addresses;
  }

  #terms() {
    const given = findAll<HTMLSelectElement>(this, "select[data-resource]").filter(({ value }) => value);
    return {
      role: Number(this.value("role")),
      groups: findAll(this, "[data-group]:checked").map(groupOf),
      grants: given.map((select) => ({
        resource: resourceOf(select),
        rights: Number(select.value),
        ...chosenEnd(this),
      })),
      expiresAt: hoursFromNow(this.value("lifetime")),
      sendMail: this.querySelector("[data-field=mail]:checked") !== null,
    };
  }
}

class ResendInviteButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    await api.post(`/v1/invites/${data(this, "invite")}/resend`);
    return { news: `The invite is on its way to ${data(this, "address")}.` };
  }
}

class CancelInviteButton extends ChangeButton {
  protected async change(): Promise<Outcome> {
    await cancelInvite(data(this, "invite"));
    return { news: "The invite is cancelled." };
  }
}

delegate(document, "change", "#invite-role", (select) => {
  find(document, "[data-role-meaning]").textContent = data(find(select, "option:checked"), "meaning");
});

customElements.define("invite-form", InviteForm);
customElements.define("resend-invite-button", ResendInviteButton);
customElements.define("cancel-invite-button", CancelInviteButton);
