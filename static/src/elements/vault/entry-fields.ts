// <entry-fields entry="id" [writable]> opens an entry, which the server records, and shows what it holds.
import type { OpenedEntry } from "../../client/entries.ts";
import { downloadFile } from "../../client/files.ts";
import { element } from "../../kit/dom.ts";
import { type Field, fieldsOf } from "../../vault/fields.ts";
import { tryCodeSource } from "../../vault/one-time-code.ts";
import { reportCopy } from "../../vault/organizing.ts";
import { countedCodeRow, timedCodeRow } from "./codes.ts";
import { fileRow, plainRow } from "./field-rows.ts";
import { warningLine } from "./field-view.ts";
import { OpenedElement, olderVersionNotice } from "./opened-element.ts";

export class EntryFields extends OpenedElement {
  protected drawEntry(opened: OpenedEntry): void {
    const fields = fieldsOf(opened.content);
    const groupOf = ({ key }: Field): string => (/^(field|notes)/.exec(key) ?? ["main"])[0];
    const cards = ["main", "field", "notes"].map((group) => {
      const rows = fields
        .filter((field) => groupOf(field) === group)
        .map((field) => this.#row(field, opened));
      return element("div", { className: "rows" }, ...rows);
    });
    const author = element("bdi", { title: opened.author.address }, opened.author.name);
    this.parentElement
      ?.querySelector("[data-signed]")
      ?.replaceChildren("by ", author, " · signature verified");
    const nothing = element("p", { className: "notice" }, "This entry holds only its title.");
    this.replaceChildren(...(fields.length ? cards : [nothing]));
    if (opened.isBehind) this.prepend(olderVersionNotice());
  }

  #row(field: Field, opened: OpenedEntry): HTMLElement {
    const { file } = opened.content.details;
    if (field.look === "file") return fileRow(field, file?.name, (told) => downloadFile(opened, told));
    const copied = (): void => reportCopy(opened.id);
    if (field.look !== "code") return plainRow(field, copied);
    const source = tryCodeSource(field.value);
    if (source instanceof Error) {
      const row = plainRow(field, copied);
      row.firstElementChild?.append(warningLine(`This makes no codes. ${source.message}`));
      return row;
    }
    if (source.counter === undefined) return timedCodeRow(field, source);
    return countedCodeRow(field, opened.id, this.hasAttribute("writable"));
  }
}

customElements.define("entry-fields", EntryFields);
