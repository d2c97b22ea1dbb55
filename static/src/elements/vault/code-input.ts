// <code-input> wraps the field for a one-time code's secret: it reads QR images, and says if codes can be made.
import { delegate, find } from "../../kit/dom.ts";
import { messageOf } from "../../kit/toast.ts";
import { tryCodeSource } from "../../vault/one-time-code.ts";
import { warningLine } from "./field-view.ts";

class CodeInput extends HTMLElement {
  readonly #input = find<HTMLInputElement>(this, "[data-field]");
  readonly #picker = find<HTMLInputElement>(this, "[type=file]");
  readonly #status = find(this, "[role=status]");

  constructor() {
    super();
    this.#input.addEventListener("input", () => this.#showStatus());
    this.#picker.addEventListener("change", () => this.#scan(this.#picker.files));
    delegate(this, "click", "[data-scan]", () => this.#picker.click());
    // An image pasted anywhere in the form can only be meant for this field.
    this.closest("form")?.addEventListener("paste", ({ clipboardData }) => {
      if (!clipboardData?.types.includes("text/plain")) void this.#scan(clipboardData?.files);
    });
  }

  async #scan(files: FileList | null | undefined): Promise<void> {
    const image = files?.[0];
    if (!image) return;
    try {
      const { readQrCode } = await import("./qr.ts");
      this.#input.value = await readQrCode(image);
      this.#input.dispatchEvent(new Event("input", { bubbles: true }));
    } catch (error) {
      this.#status.replaceChildren(warningLine(messageOf(error)));
    }
    this.#picker.value = "";
  }

  #showStatus(): void {
    const source = this.#input.value ? tryCodeSource(this.#input.value) : undefined;
    if (!source) {
      this.#status.textContent = "Paste the setup key, an otpauth:// link or an image of the QR code.";
    } else if (source instanceof Error) {
      this.#status.replaceChildren(warningLine(`This is kept, but makes no codes. ${source.message}`));
    } else {
      const pace =
        source.counter === undefined ? `every ${source.period} seconds` : `from counter ${source.counter}`;
      const owner = [source.issuer, source.account].filter(Boolean).join(", ");
      this.#status.textContent = `${source.digits} digits ${pace}${owner && `, for ${owner}`}.`;
    }
  }
}

customElements.define("code-input", CodeInput);
