// Shows what someone else saved during an edit, and asks whose version of each contested item stays.
import { element, find, findAll } from "../../kit/dom.ts";
import { compare } from "../../vault/changes.ts";
import { isConcealed } from "../../vault/fields.ts";
import { type Conflict, merge, type Side } from "../../vault/merging.ts";
import { comparison } from "./comparison.ts";
import type { Clash } from "./drafts.ts";
import { revealButton, showValue } from "./field-view.ts";

const SIDES = { mine: "Keep mine", theirs: "Take theirs" };

function question(conflict: Conflict, index: number, chosen: Side | undefined, choose: (side: Side) => void) {
  const options = (["mine", "theirs"] as const).map((side) => {
    const field = conflict[side];
    // The form has no action, and the name only groups the two buttons.
    const input = element("input", { type: "radio", name: `conflict-${index}`, checked: side === chosen });
    input.onchange = () => choose(side);
    const value = element("span", { className: "field-value", translate: false }, field ? "" : "Removed");
    const isRenamed = conflict.mine && conflict.theirs && conflict.mine.label !== conflict.theirs.label;
    const name = isRenamed ? element("bdi", { className: "field-name" }, field?.label ?? "") : "";
    const text = element("span", { className: "grow" }, element("b", {}, SIDES[side]), name, value);
    value.classList.toggle("muted", !field);
    return { field, value, label: element("label", { className: "check" }, input, text) };
  });
  const show = (revealed: boolean): void => {
    for (const { field, value } of options) if (field) showValue(value, field, revealed);
  };
  show(false);
  const secret = options.find(({ field }) => field && isConcealed(field))?.field;
  const legend = element("legend", {}, element("bdi", {}, conflict.label));
  const labels = options.map(({ label }) => label);
  return element(
    "fieldset",
    { className: "conflict field" },
    legend,
    ...labels,
    secret ? revealButton(secret, show) : "",
  );
}

export class ClashView {
  readonly #section: HTMLElement;

  constructor(root: HTMLElement) {
    this.#section = find(root, "[data-conflict]");
  }

  show(clash: Clash | undefined, choose: (key: string, side: Side) => void): void {
    const section = this.#section;
    const conflicts = clash ? merge(clash.base, clash.mine, clash.theirs).conflicts : [];
    const changes = clash ? compare(clash.base, clash.theirs).filter(({ kind }) => kind !== "same") : [];
    const questions = conflicts.map((conflict, index) =>
      question(conflict, index, clash?.choices[conflict.key], (side) => choose(conflict.key, side)),
    );
    section.hidden = !clash;
    find(section, "[data-author]").textContent = clash?.author ?? "";
    find(section, "[data-merged]").hidden = conflicts.length > 0;
    find(section, "[data-contested]").hidden = conflicts.length === 0;
    find(section, "[data-questions]").replaceChildren(...questions);
    find(section, "[data-changes]").replaceChildren(
      changes.length ? comparison(changes, "Before", "Their change") : "",
    );
  }

  focus(): void {
    this.#section.focus();
  }

  /** The name of the first pair of buttons that has no answer. */
  get unanswered(): string | undefined {
    return findAll<HTMLInputElement>(this.#section, "fieldset:not(:has(:checked)) input")[0]?.name;
  }
}
