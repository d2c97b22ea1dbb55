import { find } from "../../kit/dom.ts";
import { reportingErrors } from "../../kit/toast.ts";

/** Hashes the chosen file in the browser, and submits the form around it with only the hash. */
class FileDigest extends HTMLElement {
  connectedCallback(): void {
    const chooser = find<HTMLInputElement>(this, "input[type=file]");
    chooser.onchange = () => {
      const file = chooser.files?.[0];
      if (file) void reportingErrors(() => this.submit(file));
    };
  }

  private async submit(file: File): Promise<void> {
    const progress = find<HTMLProgressElement>(this, "progress");
    Object.assign(progress, { hidden: false, max: file.size || 1, value: 0 });
    const { createSHA256 } = await import("hash-wasm");
    const hash = await createSHA256();
    const reader = file.stream().getReader();
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      hash.update(piece.value);
      progress.value += piece.value.length;
    }
    const field = find<HTMLInputElement>(this, "input[name=sha256]");
    field.value = hash.digest();
    field.form?.requestSubmit();
  }
}

customElements.define("file-digest", FileDigest);
