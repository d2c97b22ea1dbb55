// A form stays editable while it is being sent. What is typed then is not part of the change, and the user
// must not believe that it is.
import { findAll } from "./dom.ts";
import { toast } from "./toast.ts";

/** Set in this tab's storage by a page that was left before it could warn. */
const WARNING_OWED = "argon.late-input";

const watches = new Set<InputWatch>();

function valuesIn(form: Element): string {
  const controls = findAll<HTMLInputElement>(form, "input, select, textarea");
  return JSON.stringify(controls.map(({ value, checked }) => [value, checked]));
}

export interface InputWatch {
  /** Whether the user has altered the form since the watch began. */
  readonly isAltered: boolean;
  stop(): void;
}

export function watchInput(form: Element): InputWatch {
  const [sent, stopped] = [valuesIn(form), new AbortController()];
  const watch = {
    isAltered: false,
    stop(): void {
      stopped.abort();
      watches.delete(watch);
    },
  };
  watches.add(watch);
  const compare = ({ type, isTrusted }: Event): void => {
    // A script that fills or clears a control sends an input event too.
    if (isTrusted || type === "change") watch.isAltered = valuesIn(form) !== sent;
  };
  for (const type of ["input", "change"]) form.addEventListener(type, compare, { signal: stopped.signal });
  return watch;
}

export function warnOfLateInput(): void {
  toast("The form was sent as it was at first. What you changed in it afterwards was not included.", {
    error: true,
  });
}

// A form that ends in a full page load is still being watched when its page goes, so the next page warns.
addEventListener("pagehide", () => {
  if ([...watches].some(({ isAltered }) => isAltered)) sessionStorage.setItem(WARNING_OWED, "yes");
});

try {
  if (sessionStorage.getItem(WARNING_OWED)) warnOfLateInput();
  sessionStorage.removeItem(WARNING_OWED);
} catch {
  // A browser that blocks cookies also refuses storage, and its pages must still start.
}
