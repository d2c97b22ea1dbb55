// Mends two habits of browsers in every form: a hidden control can block it, and Enter presses its first button.
import { delegate, findAll } from "./dom.ts";

const SUBMIT_BUTTON = "button:not([type=button], [type=reset])";

/** Disables a control until it shows again. A disabled control is neither checked nor sent. */
function setAside(control: HTMLInputElement): void {
  control.disabled = true;
  const observer = new ResizeObserver(() => {
    if (!control.checkVisibility()) return;
    control.disabled = false;
    observer.disconnect();
  });
  observer.observe(control);
}

/**
 * Unfolds each invalid control, or sets it aside if it does not apply. A browser refuses the form without a
 * word when it cannot show the mistake.
 */
function clearTheWay(form: HTMLFormElement): void {
  for (const control of findAll<HTMLInputElement>(form, ":is(input, select, textarea):invalid")) {
    control.closest("details")?.setAttribute("open", "");
    if (!control.checkVisibility()) setAside(control);
  }
}

/** The submit button of the smallest part of the form that holds both it and the field. */
function buttonBeside(field: HTMLInputElement): HTMLElement | undefined {
  for (let part = field.parentElement; part && part !== field.form; part = part.parentElement) {
    const button = findAll(part, SUBMIT_BUTTON).find((each) => each.checkVisibility());
    if (button) return button;
  }
  return undefined;
}

// Enter clicks a button too, and the click comes before the browser's checks.
delegate(document, "click", SUBMIT_BUTTON, (button) => {
  const { form, formNoValidate } = button as HTMLButtonElement;
  if (form && !form.noValidate && !formNoValidate) clearTheWay(form);
});

delegate(document, "keydown", "form input:not([type=file])", (field, event) => {
  if (event.key !== "Enter" || event.isComposing || event.defaultPrevented) return;
  const button = buttonBeside(field as HTMLInputElement);
  if (!button || button === field.closest("form")?.querySelector(SUBMIT_BUTTON)) return;
  event.preventDefault();
  button.click();
});
