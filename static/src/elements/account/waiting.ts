import { confirmWithAccessKey, isConfirmed, type Standing, standing } from "../../client/being-confirmed.ts";
import { whenUnpinned } from "../../client/session.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";
import { leaveFor } from "./redirects.ts";
import { isLocked } from "./unlock-dialog.ts";

const ASK_EVERY_MS = 5_000;

/** Team vaults open once both sides have agreed to the number, in either order. */
class SafetyNumberForm extends AsyncForm {
  #standing: Standing | undefined;
  #timer: number | undefined;

  connectedCallback(): void {
    this.#load().catch((error: unknown) => this.showError(error));
    // A failure is passed over, as the next round asks again.
    this.#timer = setInterval(() => this.#poll().catch(() => {}), ASK_EVERY_MS);
  }

  disconnectedCallback(): void {
    clearInterval(this.#timer);
  }

  protected async submit(): Promise<void> {
    await this.#standing?.accept();
    await this.#load();
  }

  async #poll(): Promise<void> {
    if (document.hidden || isLocked() || this.#standing?.confirmed !== false) return;
    if (await isConfirmed()) await this.#load();
  }

  async #load(): Promise<void> {
    this.#standing = await standing();
    const { confirmed, pinned, safetyNumber } = this.#standing;
    if (confirmed && pinned) await leaveFor("/");
    find(this, "#safety-number").textContent = safetyNumber;
    find(this, "[data-accept]").hidden = pinned;
    find(this, "[data-accepted]").hidden = !pinned;
    find(this, "[data-confirmed]").hidden = !confirmed;
    if (confirmed) document.querySelector("access-key-form")?.remove();
  }
}

class AccessKeyForm extends AsyncForm {
  protected async submit(): Promise<void> {
    await confirmWithAccessKey(this.value("access-key"));
    await leaveFor("/");
  }
}

customElements.define("safety-number-form", SafetyNumberForm);
customElements.define("access-key-form", AccessKeyForm);

// The server cannot see into the keyring, so it shows this link only until the member is confirmed.
void whenUnpinned.then(() => document.querySelector("#waiting-link")?.removeAttribute("hidden"));
