// The dialog that says what else a change of access does, before it is made.
import { Declined, onSideEffects, type SideEffects } from "../../client/side-effects.ts";
import { confirmDialog } from "../../kit/dialogs.ts";
import { element } from "../../kit/dom.ts";

function shown({ text, time, entry }: SideEffects["lines"][number][number]): Node | string {
  if (!time && !entry) return text;
  const part = document.createElement(time ? "local-time" : "entry-title");
  part.setAttribute(time ? "datetime" : "entry", time ?? entry ?? "");
  part.textContent = text;
  return part;
}

onSideEffects(({ lines, note }) => {
  const items = lines.map((line) => element("li", {}, ...line.map(shown)));
  const body = element("div", { className: "stack" }, element("ul", { className: "consequences" }, ...items));
  if (note) body.append(element("p", { className: "hint" }, note));
  return confirmDialog({
    title: "This change also does the following",
    body,
    action: "Make the change",
    danger: true,
  });
});

/** For a `catch`: choosing Cancel in that dialog is no error. */
export function unlessDeclined(error: unknown): undefined {
  if (!(error instanceof Declined)) throw error;
}
