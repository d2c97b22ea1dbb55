import { type Recovery, replaceKit, startRecovery } from "../../client/recovery.ts";
import type { SecondStep } from "../../client/second-factor.ts";
import { passwordSecret } from "../../client/signin.ts";
import { signInToken } from "../../crypto/unlock.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { find, fromTemplate } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";
import { chosenPassword } from "./password-rules.ts";
import { withSavedKit } from "./recovery-kit.ts";
import { leaveFor } from "./redirects.ts";
import { TwoStepForm } from "./two-step-form.ts";

class RecoveryForm extends TwoStepForm {
  protected submitFirst(): Promise<SecondStep | undefined> {
    return startRecovery(this.value("email"), this.value("kit"), (recovery) => {
      const next = fromTemplate<RecoveryPasswordForm>(document, "#recovery-password");
      next.recovery = recovery;
      this.replaceWith(next);
      find(next, "input").focus();
    });
  }

  protected override async submitSecond(step: SecondStep, submitter: HTMLElement | null): Promise<void> {
    if (submitter?.dataset.with !== "password") return super.submitSecond(step, submitter);
    if (!this.value("password")) throw new FieldError("password", "Enter your master password.");
    const secret = await passwordSecret(this.value("email"), this.value("password"));
    await step.send({ password_token: signInToken(secret) });
  }
}

class RecoveryPasswordForm extends AsyncForm {
  declare recovery: Recovery;

  protected async submit(): Promise<void> {
    const { name, email, password_rules, finish } = this.recovery;
    const password = await chosenPassword(this, password_rules, [name, email]);
    await withSavedKit(this, email, (kit) => finish(password, kit));
    await leaveFor("/");
  }
}

class NewKitForm extends AsyncForm {
  protected async submit(): Promise<void> {
    await withSavedKit(this, this.dataset.email ?? "", replaceKit);
    if (this.isConnected) await navigate("/security");
    toast("Your new recovery kit works, and the old one does not.");
  }
}

customElements.define("recovery-form", RecoveryForm);
customElements.define("recovery-password-form", RecoveryPasswordForm);
customElements.define("new-kit-form", NewKitForm);
