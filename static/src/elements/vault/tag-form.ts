// The dialog that tags entries. It starts with the tags that all of them have, and leaves their others alone.
import { AsyncForm } from "../../kit/async-form.ts";
import { find } from "../../kit/dom.ts";
import { changeTags } from "../../vault/organizing.ts";
import { entryCount } from "../../vault/wording.ts";
import { itemOf, tagsInVaults } from "./catalog.ts";
import { showChange } from "./show-change.ts";
import type { TagsInput } from "./tags-input.ts";

export class TagForm extends AsyncForm {
  #ids: string[] = [];
  #common: readonly string[] = [];

  open(ids: string[]): void {
    const entries = ids.flatMap((id) => itemOf(id)?.entry ?? []);
    this.#ids = ids;
    this.#common = entries[0]?.tags.filter((tag) => entries.every(({ tags }) => tags.includes(tag))) ?? [];
    find(this, "h2").textContent = `Tag ${entryCount(ids.length)}`;
    this.#input.tags = this.#common;
    this.#input.suggest(tagsInVaults([...new Set(entries.map(({ vault }) => vault))]));
    this.clearErrors();
    this.closest("dialog")?.showModal();
    this.control("tags").focus();
  }

  protected async submit(): Promise<void> {
    await changeTags(this.#ids, this.#common, this.#input.tags);
    this.closest("dialog")?.close();
    await showChange(this.#ids);
  }

  get #input(): TagsInput {
    return find(this, "tags-input");
  }
}

customElements.define("tag-form", TagForm);
