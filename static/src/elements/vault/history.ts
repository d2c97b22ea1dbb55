// <version-comparison entry="id" older="1" newer="2" newest="2">, and the button that restores a version.
import { openEntry, restoreVersion } from "../../client/entries.ts";
import type { Content } from "../../crypto/content.ts";
import { delegate } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { reportingErrors, toast } from "../../kit/toast.ts";
import { compare } from "../../vault/changes.ts";
import { comparison } from "./comparison.ts";
import { pane } from "./entry-list.ts";
import { PlaintextElement } from "./plaintext-element.ts";

class VersionComparison extends PlaintextElement<[Content | undefined, Content]> {
  protected load(): Promise<[Content | undefined, Content]> {
    const open = async (side: string): Promise<Content> =>
      (await openEntry(this.getAttribute("entry") ?? "", this.#number(side))).content;
    return Promise.all([this.#number("older") ? open("older") : undefined, open("newer")]);
  }

  protected draw([older, newer]: [Content | undefined, Content]): void {
    const name = (side: string): string =>
      `Version ${this.#number(side)}${this.#number(side) === this.#number("newest") ? " (current)" : ""}`;
    this.replaceChildren(comparison(compare(older, newer), older ? name("older") : "Before", name("newer")));
  }

  #number(name: string): number {
    return Number(this.getAttribute(name));
  }
}

customElements.define("version-comparison", VersionComparison);

delegate(document, "click", "[data-restore]", async (button) => {
  const { entry } = pane();
  if (!entry || button.ariaBusy) return;
  button.ariaBusy = "true";
  await reportingErrors(async () => {
    await restoreVersion(entry, Number(button.dataset.restore));
    toast(`Version ${button.dataset.restore} is restored, as a new version.`);
    await navigate(`/entries/${entry}`);
  });
  button.ariaBusy = null;
});
