// <secret-generator> wraps the dialog that makes a password for the control whose button opened it.
import { copy } from "../../kit/clipboard.ts";
import { delegate, find, findAll } from "../../kit/dom.ts";
import { messageOf, reportingErrors } from "../../kit/toast.ts";
import { ALPHABETS, type Generated, generatePassphrase, generatePassword } from "../../vault/generator.ts";
import { spelledOut } from "./field-view.ts";

class SecretGenerator extends HTMLElement {
  readonly #dialog = find<HTMLDialogElement>(this, "dialog");
  #target: HTMLInputElement | undefined;
  #text = "";
  #turn = 0;

  constructor() {
    super();
    this.addEventListener("input", () => this.#generate());
    this.#dialog.addEventListener("close", () => this.#show("", ""));
    delegate(this, "click", "[data-again]", () => this.#generate());
    delegate(this, "click", "[data-take]", () => reportingErrors(() => copy(this.#text, "Password", true)));
    delegate(this, "click", "[data-use]", () => this.#use());
  }

  open(target?: HTMLInputElement): void {
    this.#target = target;
    find(this, "[data-use]").hidden = !target;
    this.#dialog.showModal();
    void this.#generate();
  }

  #option(name: string): HTMLInputElement {
    return find(this, `[data-option=${name}]`);
  }

  async #make(): Promise<Generated> {
    const on = (name: string): boolean => this.#option(name).checked;
    if (on("passphrase")) {
      const [words, separator] = [this.#option("words").valueAsNumber, this.#option("separator").value];
      const recipe = { words, separator, capitals: on("capitals"), digit: on("digit") };
      const { dictionary } = await import("@zxcvbn-ts/language-common");
      return generatePassphrase(recipe, dictionary["diceware-common"]);
    }
    const kinds = (Object.keys(ALPHABETS) as (keyof typeof ALPHABETS)[]).filter(on);
    return generatePassword({
      length: this.#option("length").valueAsNumber,
      kinds,
      avoidLookalikes: on("clear"),
    });
  }

  async #generate(): Promise<void> {
    const turn = ++this.#turn;
    for (const part of findAll(this, "[data-for]"))
      part.hidden = !this.#option(part.dataset.for ?? "").checked;
    for (const size of findAll(this, "[data-size]"))
      size.textContent = this.#option(size.dataset.size ?? "").value;
    try {
      const { text, bits } = await this.#make();
      if (turn === this.#turn) this.#show(text, `${bits} bits of randomness`);
    } catch (error) {
      this.#show("", messageOf(error));
    }
  }

  #show(text: string, note: string): void {
    this.#text = text;
    find(this, "[data-result]").replaceChildren(...spelledOut(text));
    find(this, "[data-note]").textContent = note;
    for (const button of findAll<HTMLButtonElement>(this, "[data-use], [data-take]")) button.disabled = !text;
  }

  #use(): void {
    if (!this.#target) return;
    this.#target.value = this.#text;
    this.#target.dispatchEvent(new Event("input", { bubbles: true }));
    this.#dialog.close();
  }
}

customElements.define("secret-generator", SecretGenerator);

delegate(document, "click", "[data-generate]", (button) => {
  const target = button.closest(".input-group")?.querySelector("input") ?? undefined;
  find<SecretGenerator>(document, "secret-generator").open(target);
});
