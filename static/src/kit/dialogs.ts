import { delegate, element, findAll } from "./dom.ts";
import { onHtmx } from "./htmx.ts";

export interface Question {
  title: string;
  body?: string | Node;
  /** The label of the button that goes ahead: a verb, not "OK". */
  action: string;
  danger?: boolean;
}

export function confirmDialog({ title, body, action, danger }: Question): Promise<boolean> {
  const actions = element(
    "div",
    { className: "actions" },
    element("button", { className: "button", autofocus: danger === true }, "Cancel"),
    element(
      "button",
      { className: `button primary${danger ? " danger" : ""}`, value: "yes", autofocus: !danger },
      action,
    ),
  );
  const form = element("form", { method: "dialog", className: "stack" }, element("h2", {}, title));
  if (body) form.append(element("div", { className: "muted" }, body));
  form.append(actions);
  const dialog = element("dialog", { ariaLabel: title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

function openWaitingDialogs(): void {
  for (const dialog of findAll<HTMLDialogElement>(document, "dialog[data-open]")) {
    dialog.removeAttribute("data-open");
    dialog.showModal();
  }
}

delegate(document, "click", "[data-open-dialog]", ({ dataset }) => {
  const dialog = document.getElementById(dataset.openDialog ?? "");
  if (dialog instanceof HTMLDialogElement) dialog.showModal();
});

delegate(document, "click", "[data-close-dialog]", (button) => button.closest("dialog")?.close());

onHtmx("confirm", async ({ elt, question, issueRequest }, event) => {
  if (!question) return;
  event.preventDefault();
  const { confirmBody: body, confirmAction: action = "Continue" } = elt.dataset;
  if (await confirmDialog({ title: question, body, action, danger: true })) issueRequest(true);
});

onHtmx("afterSettle", openWaitingDialogs);
openWaitingDialogs();
