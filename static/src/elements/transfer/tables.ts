import { element, find } from "../../kit/dom.ts";

const ROWS_AT_ONCE = 50;

export type Cells = (Node | string)[];

export function badge(text: string, tone = ""): HTMLElement {
  return element("span", { className: `badge ${tone}` }, text);
}

/** Fills a section made from vaults/transfer/table.html, and hides it if there is nothing to list. */
export function fillTable<T>(section: HTMLElement, things: readonly T[], cellsOf: (thing: T) => Cells): void {
  const body = find<HTMLTableSectionElement>(section, "tbody");
  const more = find(section, "[data-more]");
  const cell = (content: Node | string) =>
    element("td", {}, typeof content === "string" ? element("bdi", {}, content) : content);
  const extend = (): void => {
    const shown = body.rows.length;
    const next = things.slice(shown, shown + Math.max(shown, ROWS_AT_ONCE));
    body.append(...next.map((thing) => element("tr", {}, ...cellsOf(thing).map(cell))));
    htmx.process(body);
    more.hidden = body.rows.length === things.length;
  };
  body.replaceChildren();
  more.onclick = extend;
  find(section, "[data-count]").textContent = things.length.toLocaleString("en");
  section.hidden = things.length === 0;
  extend();
}
