// <tags-input> wraps a text input and a <datalist>. A comma or Enter turns what was typed into a tag.
import { element, find, icon } from "../../kit/dom.ts";
import { fold } from "../../vault/search.ts";

export class TagsInput extends HTMLElement {
  readonly #input = find<HTMLInputElement>(this, "input");
  #tags: string[] = [];
  #suggestions: readonly string[] = [];

  constructor() {
    super();
    this.#input.addEventListener("keydown", (event) => this.#onKey(event));
    this.#input.addEventListener("input", (event) => {
      const picked = !(event instanceof InputEvent) || event.inputType === "insertReplacementText";
      if (picked || this.#input.value.includes(",")) this.#commit();
    });
  }

  /** With what is typed but not yet a tag. A known tag keeps its spelling. */
  get tags(): string[] {
    const typed = this.#input.value.split(",").map((tag) => tag.trim().replace(/\s+/g, " "));
    const known = [...this.#tags, ...this.#suggestions];
    const added = typed.filter(Boolean).map((tag) => known.find((other) => fold(other) === fold(tag)) ?? tag);
    return [...new Set([...this.#tags, ...added])];
  }

  set tags(tags: readonly string[]) {
    this.#tags = [...tags];
    this.#input.value = "";
    find(this, "ul").replaceChildren(...tags.map((tag) => this.#chip(tag)));
    this.suggest(this.#suggestions);
  }

  suggest(tags: readonly string[]): void {
    this.#suggestions = tags;
    const unused = tags.filter((tag) => !this.#tags.includes(tag));
    find(this, "datalist").replaceChildren(...unused.map((value) => element("option", { value })));
  }

  #commit(without?: string): void {
    this.tags = this.tags.filter((tag) => tag !== without);
    this.#input.focus();
  }

  #chip(tag: string): HTMLElement {
    const remove = { ariaLabel: `Remove the tag ${tag}`, onclick: () => this.#commit(tag) };
    const button = element("button", { type: "button", ...remove }, icon("x"));
    return element("li", { className: "badge" }, element("bdi", { className: "truncate" }, tag), button);
  }

  #onKey(event: KeyboardEvent): void {
    if (event.isComposing) return;
    if (event.key === "Backspace" && !this.#input.value) this.#commit(this.#tags.at(-1));
    if (event.key !== "Enter" || !this.#input.value.trim()) return;
    event.preventDefault();
    this.#commit();
  }
}

customElements.define("tags-input", TagsInput);
