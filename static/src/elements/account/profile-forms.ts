import { ApiError, api } from "../../client/api.ts";
import { changePassword, checkPassword } from "../../client/password-change.ts";
import { changeAddress, confirmAddress, mailedAddress, rename } from "../../client/profile.ts";
import { type Me, onLock } from "../../client/session.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { confirmDialog } from "../../kit/dialogs.ts";
import { navigate } from "../../kit/navigation.ts";
import { reportingErrors, toast } from "../../kit/toast.ts";
import { chosenPassword } from "./password-rules.ts";
import { withSavedKit } from "./recovery-kit.ts";
import { loadAgain } from "./redirects.ts";

class NameForm extends AsyncForm {
  protected async submit(): Promise<void> {
    await rename(this.value("name"));
    // The name also stands outside the part of the page that htmx replaces.
    await loadAgain();
  }
}

/** Holds own_proof.html. */
abstract class ProvenForm extends AsyncForm {
  /** Nothing, if the user chose a passkey instead. */
  protected currentPassword(submitter: HTMLElement | null): string | undefined {
    if (submitter?.dataset.with === "passkey") return undefined;
    if (!this.value("password")) throw new FieldError("password", "Enter your master password.");
    return this.value("password");
  }
}

class AddressForm extends ProvenForm {
  #isConfirming = false;

  readonly #followLink = async (): Promise<void> => {
    const code = new URLSearchParams(location.hash.slice(1)).get("address");
    if (!code) return;
    history.replaceState(history.state, "", location.pathname);
    // The code may be spent by a try whose answer is still awaited.
    if (this.#isConfirming) return;
    this.#isConfirming = true;
    await reportingErrors(() => this.#confirm(code));
    this.#isConfirming = false;
  };

  connectedCallback(): void {
    addEventListener("hashchange", this.#followLink);
    void this.#followLink();
  }

  disconnectedCallback(): void {
    removeEventListener("hashchange", this.#followLink);
  }

  protected async submit(submitter: HTMLElement | null): Promise<void> {
    const address = this.value("email");
    if (await changeAddress(address, this.currentPassword(submitter))) return loadAgain();
    this.form.reset();
    toast(`To finish, open the link that was mailed to ${address}.`);
  }

  async #confirm(code: string): Promise<void> {
    const address = await mailedAddress(code);
    if (!(await confirmDialog({ title: `Sign in as ${address} from now on?`, action: "Change address" })))
      return;
    await confirmAddress(code, address);
    await loadAgain();
  }
}

class PasswordForm extends ProvenForm {
  protected async submit(submitter: HTMLElement | null): Promise<void> {
    // The typed passwords wait in memory while a kit is saved, so a lock must end that wait.
    const locking = new AbortController();
    const stop = onLock(() =>
      locking.abort(new ApiError("Argon locked, so nothing was changed.", "declined")),
    );
    await this.#change(submitter, locking.signal).finally(stop);
  }

  async #change(submitter: HTMLElement | null, locked: AbortSignal): Promise<void> {
    const current = this.currentPassword(submitter);
    const ticked = (field: string): boolean => this.querySelector(`[data-field=${field}]:checked`) !== null;
    const [also, replacesKit] = [
      { passkeys: ticked("passkeys"), auditTokens: ticked("audit-tokens") },
      ticked("kit"),
    ];
    const me = await api.get<Me>("/v1/me");
    const chosen = await chosenPassword(this, me.password_rules, [me.name, me.email]);
    if (replacesKit) {
      // Checked first, so that nobody prints a kit only to hear of a typing error.
      if (current !== undefined) await checkPassword(current);
      const change = (newKit: string) => changePassword(current, chosen, { ...also, newKit });
      await withSavedKit(this, me.email, change, locked);
    } else {
      await changePassword(current, chosen, also);
    }
    if (this.isConnected) await navigate("/security");
    const changed = replacesKit ? "master password and recovery kit are" : "master password is";
    toast(`Your ${changed} changed, and your other devices are signed out.`);
  }

  protected override noteLateInput(): void {
    toast("Your master password is the one that you sent at first, not what you typed afterwards.", {
      error: true,
    });
  }
}

customElements.define("name-form", NameForm);
customElements.define("address-form", AddressForm);
customElements.define("password-form", PasswordForm);
