// The pair of controls "For how long" and "Until".
import { FieldError } from "../../kit/async-form.ts";
import { element, find } from "../../kit/dom.ts";

const HOUR_MS = 3_600_000;

function controls(form: ParentNode) {
  return {
    duration: find<HTMLSelectElement>(form, "[data-field=duration]"),
    until: find<HTMLInputElement>(form, "[data-field=until]"),
  };
}

export function hoursFromNow(hours: string): string {
  return new Date(Date.now() + Number(hours) * HOUR_MS).toISOString();
}

export function chosenExpiry(form: ParentNode): string | undefined {
  const { duration, until } = controls(form);
  if (duration.value !== "date") return duration.value ? hoursFromNow(duration.value) : undefined;
  // The control drops seconds, which a time that was left alone keeps.
  const untouched = until.value === until.defaultValue && until.dataset.exact;
  const moment = new Date(untouched || until.value);
  if (Number.isNaN(moment.getTime())) throw new FieldError("until", "Choose a date and a time.");
  if (moment.getTime() <= Date.now()) throw new FieldError("until", "Choose a time in the future.");
  return moment.toISOString();
}

/** The chosen end as a grant takes it. The server counts hours from when the access can first be used. */
export function chosenEnd(form: ParentNode): { hours?: number; expiresAt?: string } {
  const hours = Number(controls(form).duration.value);
  return hours ? { hours } : { expiresAt: chosenExpiry(form) };
}

/** `expiry` is ISO 8601, and `hours` a time that has not started. With both empty, there is no end. */
export function showEnd(form: ParentNode, expiry: string, hours: string): void {
  const { duration, until } = controls(form);
  const moment = new Date(expiry);
  const wallClock = new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000);
  duration.value = expiry ? "date" : hours;
  // The API takes any number of hours, and changing the rights must not change them.
  if (duration.selectedIndex < 0) {
    const label = hours === "1" ? "1 hour" : `${hours} hours`;
    duration.add(element("option", { value: hours, selected: true }, label));
  }
  until.defaultValue = expiry && wallClock.toISOString().slice(0, 16);
  until.value = until.defaultValue;
  until.dataset.exact = expiry;
}
