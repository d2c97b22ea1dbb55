import type { Progress } from "../../client/places.ts";
import { onLock, onUnlock } from "../../client/session.ts";
import { AsyncForm } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";

/** A form that holds plaintext and runs long. Locking or leaving the page stops the work and drops the text. */
export abstract class TransferForm extends AsyncForm {
  #work = new AbortController();
  #subscriptions: (() => void)[] = [];

  connectedCallback(): void {
    const forget = () => {
      this.stop();
      this.forget();
    };
    this.#subscriptions = [onLock(forget), onUnlock(() => this.resume())];
  }

  disconnectedCallback(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.stop();
  }

  protected abstract forget(): void;

  protected resume(): void {}

  protected get signal(): AbortSignal {
    return this.#work.signal;
  }

  protected stop(): void {
    this.#work.abort();
    this.#work = new AbortController();
  }

  protected piece<T extends HTMLElement = HTMLElement>(name: string): T {
    return find<T>(this, `[data-part="${name}"]`);
  }

  /** Shows a step's progress, and ends the step at its next report if the work was stopped. */
  protected step(text: string, signal: AbortSignal): Progress {
    signal.throwIfAborted();
    this.progress(text);
    return (fraction) => {
      signal.throwIfAborted();
      this.progress(text, fraction);
    };
  }

  protected override showError(error: unknown): void {
    if (!(error instanceof DOMException && error.name === "AbortError")) super.showError(error);
  }
}
