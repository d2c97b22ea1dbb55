// The forms that send a copy or make a link: of the entry in `data-source`, or else of a text or a file.
import { sendCopy } from "../../client/copies.ts";
import { type OpenedEntry, openEntry } from "../../client/entries.ts";
import { stateOf } from "../../client/entry-state.ts";
import { createLink } from "../../client/links.ts";
import { looseSnapshot, type Snapshot, snapshotOf } from "../../client/snapshots.ts";
import { AsyncForm, FieldError } from "../../kit/async-form.ts";
import { element, find, findAll } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { toast } from "../../kit/toast.ts";
import { excerpt, type Field, fieldsOf } from "../../vault/fields.ts";
import { data, targetOf } from "../team/changes.ts";
import type { FileInput } from "../vault/file-input.ts";
import { OpenedElement } from "../vault/opened-element.ts";

/** <field-choices entry="id"> offers each of an entry's fields by name, and shows none of their values. */
class FieldChoices extends OpenedElement {
  /** Kept across a lock, which must not tick a field again. */
  readonly #ticked = new Map<string, boolean>();

  get chosen(): Set<string> {
    return new Set(findAll<HTMLInputElement>(this, "input:checked").map(({ value }) => value));
  }

  protected drawEntry(opened: OpenedEntry): void {
    const fields = fieldsOf(opened.content);
    // What people rarely mean to hand over starts unticked, unless there is little else.
    const isSideline = ({ look, key }: Field): boolean =>
      ["code", "notes"].includes(look) || key.startsWith("field");
    const hasMain = fields.some((field) => !isSideline(field) && field.key !== "username");
    this.replaceChildren(...fields.map((field) => this.#choice(field, !(hasMain && isSideline(field)))));
  }

  #choice({ key, label, look }: Field, usual: boolean): HTMLElement {
    const box = element("input", { type: "checkbox", value: key, checked: this.#ticked.get(key) ?? usual });
    box.onchange = () => this.#ticked.set(key, box.checked);
    const caution = look === "code" ? " (its secret, which makes all future codes)" : "";
    return element(
      "label",
      { className: "check" },
      box,
      element("span", {}, element("bdi", {}, label), caution),
    );
  }
}

abstract class ShareForm extends AsyncForm {
  protected readonly showProgress = (fraction: number): void =>
    this.progress("Encrypting the file…", fraction);

  protected typedSnapshot(): Promise<Snapshot> {
    const input = find<FileInput>(this, "file-input");
    const [text, { file }] = [this.value("text"), input];
    input.check(false);
    if (!text && !file) throw new FieldError("text", "Type a text, or choose a file.");
    return looseSnapshot(this.value("title").trim() || file?.name || "Text", text, file, this.showProgress);
  }
}

class SendCopyForm extends ShareForm {
  protected async submit(): Promise<void> {
    const to = targetOf(find(this.control("recipient"), "option:checked"));
    const message = this.value("message").trim();
    await sendCopy(crypto.randomUUID(), await this.#snapshot(), to, message);
    // Staying here keeps the correction, which the person would otherwise have to type again.
    if (this.hasLateInput && this.isConnected) {
      throw new Error(
        `${to.name} was sent the copy as it was at first, without your later changes. ` +
          "You can send this one too, and revoke the first under Sent.",
      );
    }
    if (this.isConnected) await navigate(data(this, "next"));
    toast(`Sent to ${to.name}.`);
  }

  async #snapshot(): Promise<Snapshot> {
    if (!this.dataset.source) return this.typedSnapshot();
    const entry = await openEntry(this.dataset.source);
    return snapshotOf(entry, entry.content, this.showProgress);
  }
}

class NewLinkForm extends ShareForm {
  protected async submit(): Promise<void> {
    // Read first: a lock blanks the password, and the link would then have none.
    const terms = {
      minutes: Number(this.value("minutes")),
      most_openings: Number(this.value("most_openings")) || null,
      password: this.value("password"),
    };
    const snapshot = await this.#snapshot();
    this.progress("Encrypting…");
    const address = await createLink(snapshot, terms);
    const made = find(this, "[data-made]");
    const shown = find<HTMLInputElement>(made, "input");
    shown.value = address;
    made.hidden = false;
    this.form.remove();
    find(made, "button").focus();
  }

  async #snapshot(): Promise<Snapshot> {
    if (!this.dataset.source) return this.typedSnapshot();
    const choices = find<FieldChoices>(this, "field-choices");
    const { opened, chosen } = choices;
    if (!opened) throw new Error("The entry has not been opened yet. Try again.");
    if (!chosen.size) throw new Error("Choose at least one field.");
    if ((await stateOf(opened.id)).number !== opened.number) {
      await choices.refresh();
      throw new Error(
        "No link was made: the entry has changed since you opened it. Check the fields and try again.",
      );
    }
    return snapshotOf(opened, excerpt(opened.content, chosen), this.showProgress);
  }
}

customElements.define("field-choices", FieldChoices);
customElements.define("send-copy-form", SendCopyForm);
customElements.define("new-link-form", NewLinkForm);
