import type { SecondStep } from "../../client/second-factor.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";

/** A form whose `fieldset[data-step="first"]` may be followed by the one in second_factor.html. */
export abstract class TwoStepForm extends AsyncForm {
  #second: SecondStep | undefined;

  protected abstract submitFirst(submitter: HTMLElement | null): Promise<SecondStep | undefined>;

  protected async submitSecond(step: SecondStep, submitter: HTMLElement | null): Promise<void> {
    if (submitter?.dataset.with === "passkey") await step.sendPasskey();
    else await step.send({ code: this.value("code") });
  }

  protected async submit(submitter: HTMLElement | null): Promise<void> {
    if (submitter?.dataset.with === "back") this.#show(undefined);
    else if (this.#second) await this.submitSecond(this.#second, submitter);
    else this.#show(await this.submitFirst(submitter));
  }

  #show(second: SecondStep | undefined): void {
    if (second === this.#second) return;
    this.#second = second;
    const hide = find<HTMLFieldSetElement>(this, "fieldset[data-step]:enabled");
    const show = find<HTMLFieldSetElement>(this, "fieldset[data-step]:disabled");
    hide.hidden = hide.disabled = true;
    show.hidden = show.disabled = false;
    // A phone's "Go" key may press the form's first submit button, even a disabled one.
    hide.before(show);
    if (second) {
      find(show, "[data-with=passkey]").hidden = !second.hasPasskey;
      find(show, "[data-app-hint]").hidden = !second.hasApp;
      find(show, "[data-backup-hint]").hidden = second.hasApp;
    }
    const passkeyOnly = second?.hasPasskey && !second.hasApp;
    find(show, passkeyOnly ? "[data-with=passkey]" : ".field:not([hidden]) input").focus();
  }
}
