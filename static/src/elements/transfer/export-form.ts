import { collect } from "../../export/collect.ts";
import { FORMATS, type Format } from "../../export/formats.ts";
import { FieldError } from "../../kit/async-form.ts";
import { confirmDialog } from "../../kit/dialogs.ts";
import { delegate, element, find } from "../../kit/dom.ts";
import { strengthOf } from "../../kit/strength.ts";
import { entryCount } from "../../vault/wording.ts";
import { runJob } from "./jobs.ts";
import { TransferForm } from "./transfer-form.ts";

const LEAST_SCORE = 3;

class ExportForm extends TransferForm {
  constructor() {
    super();
    delegate(this, "change", "[name=format]", () => this.#showPassword());
  }

  override connectedCallback(): void {
    super.connectedCallback();
    this.#showPassword();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.forget();
  }

  protected forget(): void {
    this.control("password").value = this.control("again").value = "";
    // The strength meter follows input events.
    this.control("password").dispatchEvent(new Event("input", { bubbles: true }));
    this.#dropResult();
  }

  #dropResult(): void {
    URL.revokeObjectURL(this.piece<HTMLAnchorElement>("download").href);
    this.piece("remarks").replaceChildren();
    this.piece("result").hidden = true;
  }

  get #format(): Format {
    return find<HTMLInputElement>(this, "[name=format]:checked").value as Format;
  }

  #showPassword(): void {
    this.piece("protection").hidden = !FORMATS[this.#format].encrypted;
  }

  async #checkPassword(): Promise<void> {
    if ((await strengthOf(this.value("password"))).score < LEAST_SCORE) {
      throw new FieldError(
        "password",
        "Anyone who gets the file can guess at leisure. Choose a stronger password.",
      );
    }
    if (this.value("again") !== this.value("password"))
      throw new FieldError("again", "The two passwords differ.");
  }

  protected async submit(): Promise<void> {
    const signal = this.signal;
    const format = this.#format;
    const { encrypted, extension, ...wanted } = FORMATS[format];
    const warning = {
      title: "Export without encryption?",
      body: "Anyone and any program that can read the file can read every password in it. Delete it when you are done.",
      action: "Export unencrypted",
      danger: true,
    };
    if (encrypted) await this.#checkPassword();
    else if (!(await confirmDialog(warning))) return;
    const password = this.value("password");
    this.#dropResult();

    const scope = { vault: this.value("vault"), grants: JSON.parse(this.dataset.grants ?? "{}"), ...wanted };
    const { vaults, remarks } = await collect(scope, (text) => this.step(text, signal));
    this.step("Writing the file…", signal);
    const written = await runJob("write", [format, vaults, password], signal);
    this.forget();
    const link = this.piece<HTMLAnchorElement>("download");
    link.href = URL.createObjectURL(written.file);
    link.download = link.textContent = `argon-${new Date().toISOString().slice(0, 10)}.${extension}`;
    link.click();
    this.piece("outcome").textContent =
      `Exported ${entryCount(vaults.reduce((sum, { items }) => sum + items.length, 0))} to`;
    const all = [...remarks, ...written.remarks];
    this.piece("remarks").replaceChildren(...all.map((remark) => element("li", {}, remark)));
    this.piece("result").className = `notice ${all.length > 0 ? "warning" : "good"}`;
    this.piece("result").hidden = false;
    this.piece("result").focus();
  }
}

customElements.define("export-form", ExportForm);
