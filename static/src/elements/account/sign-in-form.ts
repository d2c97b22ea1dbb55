import { hasCode } from "../../client/api.ts";
import type { SecondStep } from "../../client/second-factor.ts";
import type { Me } from "../../client/session.ts";
import { signIn, signInWithPasskey, unlock, unlockWithPasskey } from "../../client/signin.ts";
import { FieldError } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";
import { breaksRules } from "./password-rules.ts";
import { leaveFor, nextPage, withNext } from "./redirects.ts";
import { TwoStepForm } from "./two-step-form.ts";

async function goOn(me: Me, password: string): Promise<void> {
  const mustChange = await breaksRules(password, me.password_rules);
  await leaveFor(mustChange ? "/security/password?tightened" : nextPage());
}

class SignInForm extends TwoStepForm {
  protected async submitFirst(submitter: HTMLElement | null): Promise<SecondStep | undefined> {
    if (submitter?.dataset.with === "passkey") {
      const { hasKey } = await signInWithPasskey();
      return leaveFor(hasKey ? nextPage() : withNext("/unlock", nextPage()));
    }
    const password = this.value("password");
    return signIn(this.value("email"), password, (me) => goOn(me, password));
  }
}

/** On its own page it goes on to the next one. In a dialog it closes that with the value "unlocked". */
class UnlockForm extends TwoStepForm {
  protected async submitFirst(submitter: HTMLElement | null): Promise<SecondStep | undefined> {
    if (submitter?.dataset.with !== "passkey") return this.#withPassword(this.value("password"));
    const { me, hasKey } = await unlockWithPasskey();
    const stillUnlocked = this.dataset.reason === "confirm" && me.session_secret;
    if (!hasKey && !stillUnlocked) {
      throw new FieldError("password", "This passkey cannot unlock Argon here. Enter your master password.");
    }
    await this.#done(me);
    return undefined;
  }

  async #withPassword(password: string): Promise<SecondStep | undefined> {
    let ended = false;
    const noteEnded = (): void => {
      ended = true;
    };
    try {
      return await unlock(this.value("email"), password, (me) => this.#done(me, password), noteEnded);
    } catch (error) {
      // Without a session, nothing tells this page of a new address, so the person has to.
      if (ended && hasCode(error, "wrong_password")) find(this, "[data-address]").hidden = false;
      throw error;
    }
  }

  async #done(me: Me, password?: string): Promise<void> {
    const dialog = this.closest("dialog");
    if (!dialog) await (password === undefined ? leaveFor(nextPage()) : goOn(me, password));
    else if (me.id === this.dataset.user) dialog.close("unlocked");
    else await leaveFor("/");
  }
}

customElements.define("sign-in-form", SignInForm);
customElements.define("unlock-form", UnlockForm);
