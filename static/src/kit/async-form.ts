import { element, find, findAll } from "./dom.ts";
import { type InputWatch, warnOfLateInput, watchInput } from "./late-input.ts";
import { messageOf, toast } from "./toast.ts";

/** Shows beside the control whose `data-field` or `name` is `field`, as does any error with a `field`. */
export class FieldError extends Error {
  readonly field: string;

  constructor(field: string, message: string) {
    super(message);
    this.field = field;
  }
}

const controlFor = (field: string): string => `[data-field="${field}"], [name="${field}"]`;
let errorCount = 0;

/** Wraps a `<form>` whose submit runs in the browser: one run at a time, and what was typed stays. */
export abstract class AsyncForm extends HTMLElement {
  /** Present while `submit` runs. */
  #running: InputWatch | undefined;

  constructor() {
    super();
    // Capturing keeps the event from htmx, which would send the form.
    this.addEventListener("submit", (event) => this.#run(event), { capture: true });
  }

  protected abstract submit(submitter: HTMLElement | null): Promise<void>;

  protected get form(): HTMLFormElement {
    return find(this, "form");
  }

  protected control<T extends HTMLElement = HTMLInputElement>(field: string): T {
    return find(this, controlFor(field));
  }

  protected value(field: string): string {
    return this.control(field).value;
  }

  /** Says what is going on, with a bar if `fraction` (0 to 1) is given. It goes when `submit` ends. */
  protected progress(text: string, fraction?: number): void {
    const status =
      this.querySelector(".form-progress") ??
      this.form.appendChild(element("div", { className: "form-progress", role: "status" }));
    status.replaceChildren(text);
    if (fraction !== undefined) status.append(element("progress", { value: fraction, ariaLabel: text }));
  }

  /** Whether the user has altered the form since the running `submit` began. */
  protected get hasLateInput(): boolean {
    return this.#running?.isAltered ?? false;
  }

  /** Runs after a `submit` that succeeded, if the form was altered meanwhile. */
  protected noteLateInput(): void {
    warnOfLateInput();
  }

  protected showError(error: unknown): void {
    // The person may have closed the dialog, or gone to another page, while the form was being sent.
    if (!this.isConnected || this.closest("dialog:not([open])")) {
      toast(messageOf(error), { error: true });
      return;
    }
    const field = error instanceof Error && "field" in error ? error.field : undefined;
    const control = typeof field === "string" ? this.querySelector<HTMLElement>(controlFor(field)) : null;
    const note = element("p", { id: `form-error-${++errorCount}`, role: "alert" }, messageOf(error));
    note.dataset.formError = "";
    if (control?.checkVisibility()) {
      note.className = "field-error";
      (control.closest(".field") ?? control.parentElement)?.append(note);
      control.ariaInvalid = "true";
      control.setAttribute("aria-errormessage", note.id);
      control.focus();
    } else {
      note.className = "notice danger";
      const buttons = this.form.querySelector(":scope > :is(.actions, .button.primary)");
      this.form.insertBefore(note, buttons);
      note.scrollIntoView({ block: "nearest" });
    }
  }

  protected clearErrors(): void {
    for (const note of findAll(this, "[data-form-error]")) note.remove();
    for (const control of findAll(this, "[aria-invalid]")) {
      control.removeAttribute("aria-invalid");
      control.removeAttribute("aria-errormessage");
    }
  }

  async #run(event: SubmitEvent): Promise<void> {
    if (event.target !== this.form) return;
    event.preventDefault();
    event.stopPropagation();
    if (this.#running) return;
    const button = event.submitter ?? this.querySelector("button:not([type=button])");
    this.#running = watchInput(this.form);
    button?.setAttribute("aria-busy", "true");
    this.clearErrors();
    try {
      await this.submit(event.submitter);
      if (this.hasLateInput) this.noteLateInput();
    } catch (error) {
      this.showError(error);
    } finally {
      this.#running.stop();
      this.#running = undefined;
      button?.removeAttribute("aria-busy");
      this.querySelector(".form-progress")?.remove();
    }
  }
}
