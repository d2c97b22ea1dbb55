import { type OpenedEntry, openEntry } from "../../client/entries.ts";
import { PlaintextElement } from "./plaintext-element.ts";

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
