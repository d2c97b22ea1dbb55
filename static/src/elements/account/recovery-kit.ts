// Shows a new recovery kit before the server hears of it. So whatever fails or is closed, the kit that works is
// one that its owner has saved.
import { ApiError } from "../../client/api.ts";
import { newKitCode } from "../../client/credentials.ts";
import { find, fromTemplate, notice } from "../../kit/dom.ts";
import { toast } from "../../kit/toast.ts";

const NOT_YET = "The recovery kit that you just saved does not work yet. Keep your old one, if you have one.";
const PERHAPS =
  "The recovery kit that you just saved may work already. Keep it, and your old one if you have one.";

/** The screen in recovery_kit.html. */
class RecoveryKit extends HTMLElement {
  /** Whether a try may have given this kit to the server. */
  mayWork = false;
  #isAwaited = false;

  readonly #warn = (event: Event): void => {
    if (!this.hidden && !("stored" in this.dataset)) event.preventDefault();
  };

  connectedCallback(): void {
    addEventListener("beforeunload", this.#warn);
  }

  disconnectedCallback(): void {
    removeEventListener("beforeunload", this.#warn);
    if (!this.#isAwaited || this.mayWork) return;
    toast("You did not continue, so nothing was changed. The kit that you were shown does not work.", {
      error: true,
    });
  }

  /** Resolves with the code when the user has saved it and continues. */
  async untilSaved(email: string, signal?: AbortSignal): Promise<string> {
    const [code, button] = [find(this, "#kit-code"), find(this, "[type=submit]")];
    code.textContent ||= await newKitCode();
    find(this, "[data-kit-email]").textContent = email;
    find(this, "[data-kit-date]").textContent = new Date().toLocaleDateString(undefined, {
      dateStyle: "long",
    });
    this.hidden = false;
    this.#isAwaited = true;
    button.ariaBusy = null;
    find(this, "h1").focus();
    try {
      await new Promise<void>((resolve, reject) => {
        signal?.throwIfAborted();
        signal?.addEventListener("abort", () => reject(signal.reason));
        find(this, "form").onsubmit = (event) => {
          event.preventDefault();
          resolve();
        };
      });
    } finally {
      this.#isAwaited = false;
    }
    button.ariaBusy = "true";
    return code.textContent;
  }
}

customElements.define("recovery-kit", RecoveryKit);

/**
 * Shows a kit in place of `form`. Once the user has saved it, `store` gives it to the server. If that fails, or
 * `signal` ends the wait, the form comes back, and its next try shows the same kit.
 */
export async function withSavedKit(
  form: HTMLElement,
  email: string,
  store: (code: string) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  if (!(form.nextElementSibling instanceof RecoveryKit)) form.after(fromTemplate(document, "#recovery-kit"));
  const kit = form.nextElementSibling as RecoveryKit;
  form.hidden = true;
  let code = "";
  try {
    code = await kit.untilSaved(email, signal);
    await store(code);
    kit.dataset.stored = "";
  } catch (error) {
    kit.hidden = true;
    form.hidden = false;
    if (code) {
      kit.mayWork ||= !(error instanceof ApiError) || error.code === "outcome_unknown";
      sayWhetherItWorks(form, kit.mayWork ? PERHAPS : NOT_YET);
    }
    throw error;
  }
}

function sayWhetherItWorks(form: HTMLElement, news: string): void {
  const note = notice("warning", "triangle-alert", news);
  note.dataset.formError = "";
  if (form.isConnected) find(form, "form").prepend(note);
  else toast(news, { error: true });
}
