import { type OpenedEntry, openEntry } from "../../client/entries.ts";
import { element, notice } from "../../kit/dom.ts";
import { navigate } from "../../kit/navigation.ts";
import { PlaintextElement } from "./plaintext-element.ts";

export function olderVersionNotice(): HTMLElement {
  const link = element("a", { href: "/devices/restore" }, "Was a backup restored?");
  // Within the page, so that a draft is kept.
  link.addEventListener("click", (event) => {
    event.preventDefault();
    void navigate(link.pathname);
  });
  return notice(
    "warning",
    "triangle-alert",
    "This device has seen a later version of this entry, so what it holds may be out of date. ",
    link,
  );
}

/** Opens the entry in its `entry` attribute, which the server records. */
export abstract class OpenedElement extends PlaintextElement<OpenedEntry> {
  /** Present while it is shown. */
  opened: OpenedEntry | undefined;

  protected abstract drawEntry(opened: OpenedEntry): void;

  protected load(): Promise<OpenedEntry> {
    return openEntry(this.getAttribute("entry") ?? "");
  }

  protected override clear(): void {
    this.opened = undefined;
    super.clear();
  }

  protected draw(opened: OpenedEntry): void {
    this.opened = opened;
    this.drawEntry(opened);
  }
}
