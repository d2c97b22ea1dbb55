// <version-comparison entry="id" older="1" newer="2" newest="2">, and the button that restores a version.
import { openEntry, restoreVersion } from "../../client/entries.ts";
import type { Content } from "../../crypto/content.ts";
import { delegate, notice } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { reportingErrors, toast } from "../../kit/toast.ts";
import { compare } from "../../vault/changes.ts";
import { comparison } from "./comparison.ts";
import { pane } from "./entry-list.ts";
import { quoted } from "./naming.ts";
import { PlaintextElement } from "./plaintext-element.ts";
import { ENDINGS, stateIfReachable, watch } from "./watching.ts";

class VersionComparison extends PlaintextElement<[Content | undefined, Content]> {
  #stopWatching: (() => void) | undefined;

  override connectedCallback(): void {
    super.connectedCallback();
    this.#stopWatching = watch(() => this.#isInReach());
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#stopWatching?.();
  }

  protected load(): Promise<[Content | undefined, Content]> {
    const open = async (side: string): Promise<Content> =>
      (await openEntry(this.getAttribute("entry") ?? "", this.#number(side))).content;
    return Promise.all([this.#number("older") ? open("older") : undefined, open("newer")]);
  }

  protected draw([older, newer]: [Content | undefined, Content]): void {
    const name = (side: string): string =>
      `Version ${this.#number(side)}${this.#number(side) === this.#number("newest") ? " (current)" : ""}`;
    const headings = [older ? name("older") : "Before", name("newer")] as const;
    this.replaceChildren(comparison(compare(older, newer), ...headings, () => this.#isInReach()));
  }

  /** Takes the versions off the page if the entry is out of reach. */
  async #isInReach(): Promise<boolean> {
    if (!this.querySelector("table")) return false;
    const { state = "live" } = (await stateIfReachable(this.getAttribute("entry") ?? "")) ?? {};
    if (state !== "live") this.replaceChildren(notice("warning", "lock", ENDINGS[state]));
    return state === "live";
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
    const { content } = await restoreVersion(entry, Number(button.dataset.restore));
    toast(
      `Version ${button.dataset.restore} of ${quoted(content.overview.title)} is restored, as a new version.`,
    );
    await navigate(`/entries/${entry}`);
  });
  button.ariaBusy = null;
});
