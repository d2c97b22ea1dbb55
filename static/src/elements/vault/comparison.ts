import { element } from "../../kit/dom.ts";
import type { Change } from "../../vault/changes.ts";
import { isConcealed } from "../../vault/fields.ts";
import { revealButton, showValue } from "./field-view.ts";

const BADGES = {
  same: ["Same", ""],
  changed: ["Changed", "warning"],
  added: ["Added", "good"],
  removed: ["Removed", "danger"],
} as const;

type MayShow = () => Promise<boolean>;

function changeRow({ label, kind, before, after }: Change, mayShow?: MayShow): HTMLElement {
  const sides = (kind === "same" ? [after] : [before, after]).map((field) => ({
    field,
    cell: element("div", { className: "field-value" }),
  }));
  const show = (revealed: boolean): void => {
    for (const { field, cell } of sides) if (field) showValue(cell, field, revealed);
  };
  show(false);
  const heading = element("div", { className: "row tight" }, element("bdi", {}, label));
  heading.append(element("span", { className: `badge ${BADGES[kind][1]}` }, BADGES[kind][0]));
  const secret = [before, after].find((field) => field && isConcealed(field));
  return element(
    "tr",
    { className: kind },
    element("th", { scope: "row" }, heading),
    ...sides.map(({ cell }) => element("td", { translate: false, colSpan: 2 / sides.length }, cell)),
    element("td", { className: "end" }, secret ? revealButton(secret, show, mayShow) : ""),
  );
}

/** Two versions side by side, field by field. Secrets stay hidden until asked for. */
export function comparison(
  changes: readonly Change[],
  older: string,
  newer: string,
  mayShow?: MayShow,
): HTMLElement {
  const headings = ["Field", older, newer, element("span", { className: "visually-hidden" }, "Show")];
  const head = element("tr", {}, ...headings.map((text) => element("th", { scope: "col" }, text)));
  const body = element("tbody", {}, ...changes.map((change) => changeRow(change, mayShow)));
  return element("table", { className: "table comparison" }, element("thead", {}, head), body);
}
