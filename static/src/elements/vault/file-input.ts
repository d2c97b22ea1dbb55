// <file-input> takes one file, chosen or dropped.
import { LARGEST_FILE } from "../../client/files.ts";
import { FieldError } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";
import { fileSize } from "../../vault/wording.ts";

export class FileInput extends HTMLElement {
  readonly #input = find<HTMLInputElement>(this, "input");
  file: File | undefined;

  constructor() {
    super();
    this.#input.addEventListener("change", () => this.show(this.#input.files?.[0] ?? this.file));
  }

  /** `stored` is what the entry holds until a new file is saved. */
  show(file: File | undefined, stored?: { name: string; size: number }): void {
    const shown = file ?? stored;
    this.file = file;
    if (!file) this.#input.value = "";
    find(this, "b").textContent = shown ? `${shown.name} · ${fileSize(shown.size)}` : "";
  }

  check(required: boolean): void {
    if (required && !this.file) throw new FieldError("file", "Choose a file.");
    if (!this.file || this.file.size <= LARGEST_FILE) return;
    const excess = fileSize(this.file.size - LARGEST_FILE);
    throw new FieldError("file", `At most ${fileSize(LARGEST_FILE)} fit. This file is ${excess} too large.`);
  }
}

customElements.define("file-input", FileInput);
