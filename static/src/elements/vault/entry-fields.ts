// <entry-fields entry="id" [writable]> opens an entry, which the server records, and shows what it holds.
import { type OpenedEntry, openEntry } from "../../client/entries.ts";
import { downloadFile } from "../../client/files.ts";
import { copy } from "../../kit/clipboard.ts";
import { element } from "../../kit/dom.ts";
import { strengthOf } from "../../kit/strength.ts";
import { reportingErrors } from "../../kit/toast.ts";
import { type Field, fieldsOf, isConcealed } from "../../vault/fields.ts";
import { reportCopy } from "../../vault/filing.ts";
import { webAddress } from "../../vault/links.ts";
import { tryCodeSource } from "../../vault/one-time-code.ts";
import { countedCodeRow, timedCodeRow } from "./codes.ts";
import { fieldButton, fieldRow, revealButton, showValue, warningLine } from "./field-view.ts";
import { PlaintextElement } from "./plaintext-element.ts";

const STRENGTH_TONES = ["danger", "danger", "warning", "good", "good"];
const DOWNLOAD_START_MS = 60_000;

async function copyField(field: Field, id: string): Promise<void> {
  const secret = isConcealed(field) || field.look === "notes";
  await copy(field.value, field.label, secret);
  if (secret) reportCopy(id);
}

function strengthBadge(password: string): HTMLElement {
  const badge = element("span", { hidden: true });
  const show = async (): Promise<void> => {
    const { score, label, advice } = await strengthOf(password);
    Object.assign(badge, { className: `badge ${STRENGTH_TONES[score]}`, title: advice, hidden: false });
    badge.textContent = label;
  };
  // The entry is of use without it, so neither the wait nor a failure gets in the way.
  setTimeout(() => show().catch(() => badge.remove()));
  return badge;
}

function plainRow(field: Field, id: string): HTMLElement {
  const value = element("div", { className: field.look === "notes" ? "notes" : "" });
  const row = fieldRow(field, value);
  const address = field.look === "link" && webAddress(field.value);
  showValue(value, field, false);
  if (field.look === "password") row.append(strengthBadge(field.value));
  if (isConcealed(field)) row.append(revealButton(field, (revealed) => showValue(value, field, revealed)));
  if (address) {
    const link = {
      href: address.href,
      target: "_blank",
      rel: "noreferrer",
      ariaLabel: `Open ${address.host}`,
    };
    row.append(element("a", { ...link, className: "button quiet small" }, "Open"));
  }
  row.append(fieldButton("Copy", field, () => reportingErrors(() => copyField(field, id))));
  return row;
}

function fileRow(field: Field, opened: OpenedEntry): HTMLElement {
  const value = element("div");
  const progress = element("progress", { value: 0, ariaLabel: "Downloading" });
  const save = async (): Promise<void> => {
    const file = await downloadFile(opened, (fraction) => Object.assign(progress, { value: fraction }));
    // Without a type of its own, a file can never be shown as a page of this site.
    const href = URL.createObjectURL(new Blob([file], { type: "application/octet-stream" }));
    element("a", { href, download: opened.content.details.file?.name || "file" }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_START_MS);
  };
  const download = async (): Promise<void> => {
    if (progress.isConnected) return;
    value.after(progress);
    await reportingErrors(save);
    progress.remove();
  };
  showValue(value, field, false);
  return fieldRow(field, value, fieldButton("Download", field, download));
}

export class EntryFields extends PlaintextElement<OpenedEntry> {
  /** Present while it is shown. */
  opened: OpenedEntry | undefined;

  protected load(): Promise<OpenedEntry> {
    return openEntry(this.getAttribute("entry") ?? "");
  }

  protected override clear(): void {
    this.opened = undefined;
    super.clear();
  }

  protected draw(opened: OpenedEntry): void {
    this.opened = opened;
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
  }

  #row(field: Field, opened: OpenedEntry): HTMLElement {
    if (field.look === "file") return fileRow(field, opened);
    if (field.look !== "code") return plainRow(field, opened.id);
    const source = tryCodeSource(field.value);
    if (source instanceof Error) {
      const row = plainRow(field, opened.id);
      row.firstElementChild?.append(warningLine(`This makes no codes. ${source.message}`));
      return row;
    }
    if (source.counter === undefined) return timedCodeRow(field, source);
    return countedCodeRow(field, opened.id, this.hasAttribute("writable"));
  }
}

customElements.define("entry-fields", EntryFields);
