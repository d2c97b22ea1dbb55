// A field with its buttons, in an entry or in an opened link.
import type { Progress } from "../../client/places.ts";
import { copy } from "../../kit/clipboard.ts";
import { element } from "../../kit/dom.ts";
import { saveAs } from "../../kit/download.ts";
import { strengthOf } from "../../kit/strength.ts";
import { reportingErrors } from "../../kit/toast.ts";
import { type Field, isConcealed, webAddress } from "../../vault/fields.ts";
import { fieldButton, fieldRow, revealButton, showValue } from "./field-view.ts";

const STRENGTH_TONES = ["danger", "danger", "warning", "good", "good"];

/** How a row's buttons get at a value, which in an entry may have changed since the row was drawn. */
export interface FieldAccess {
  copy(field: Field): Promise<void>;
  mayShow?(field: Field): Promise<boolean>;
}

export const isSecret = (field: Field): boolean => isConcealed(field) || field.look === "notes";

const AS_DRAWN: FieldAccess = { copy: (field) => copy(field.value, field.label, isSecret(field)) };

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

export function plainRow(field: Field, access = AS_DRAWN): HTMLElement {
  const value = element("div", { className: field.look === "notes" ? "notes" : "" });
  const row = fieldRow(field, value);
  const address = field.look === "link" && webAddress(field.value);
  showValue(value, field, false);
  if (field.look === "password") row.append(strengthBadge(field.value));
  if (isConcealed(field))
    row.append(revealButton(field, (revealed) => showValue(value, field, revealed), access.mayShow));
  if (address) {
    const link = {
      href: address.href,
      target: "_blank",
      rel: "noreferrer",
      ariaLabel: `Open ${address.host}`,
    };
    row.append(element("a", { ...link, className: "button quiet small" }, "Open"));
  }
  row.append(fieldButton("Copy", field, () => reportingErrors(() => access.copy(field))));
  return row;
}

export function fileRow(field: Field, fetchFile: (progress: Progress) => Promise<File>): HTMLElement {
  const value = element("div");
  const progress = element("progress", { value: 0, ariaLabel: "Downloading" });
  const save = async (): Promise<void> => {
    const file = await fetchFile((fraction) => Object.assign(progress, { value: fraction }));
    saveAs(file.name || "file", file);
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
