import { pendingMember, safetyNumberOf } from "../../client/confirming.ts";
import { find } from "../../kit/dom.ts";
import { messageOf } from "../../kit/toast.ts";
import { ChangeForm, data, type Outcome } from "./changes.ts";

/** Confirms the very key whose safety number it shows. */
class ConfirmMemberForm extends ChangeForm {
  #pending!: ReturnType<typeof pendingMember>;

  async connectedCallback(): Promise<void> {
    const number = find(this, "output");
    this.#pending = pendingMember(data(this, "member"));
    try {
      const { name, address, safetyNumber } = await this.#pending;
      number.textContent = safetyNumber;
      find(this, "[data-owner]").textContent = `For the key of ${name}, ${address}.`;
      find<HTMLButtonElement>(this, "[type=submit]").disabled = false;
    } catch (error) {
      number.textContent = "Not available";
      this.showError(error);
    }
  }

  protected async change(): Promise<Outcome> {
    const member = await this.#pending;
    await member.confirm();
    return { news: `${member.name} is confirmed.` };
  }
}

/** Someone who was confirmed first may still have to accept the number on their own screen. */
class SafetyNumberDetails extends HTMLElement {
  connectedCallback(): void {
    find(this, "details").ontoggle = async () => {
      find(this, "output").textContent = await safetyNumberOf(data(this, "member")).catch(messageOf);
    };
  }
}

customElements.define("safety-number-details", SafetyNumberDetails);
customElements.define("confirm-member-form", ConfirmMemberForm);
