// What the maker of a copy or a link reads from its memo: the title, and a link's address.
import { linkAddress } from "../../client/links.ts";
import { session } from "../../client/session.ts";
import { type Memo, unlockMemo } from "../../crypto/share.ts";
import { copy } from "../../kit/clipboard.ts";
import { delegate } from "../../kit/dom.ts";
import { reportingErrors } from "../../kit/toast.ts";
import { data } from "../team/changes.ts";
import { PlaintextElement } from "../vault/plaintext-element.ts";

async function memoOf(holder: HTMLElement): Promise<Memo> {
  return unlockMemo((await session()).user, data(holder, "share"), data(holder, "memo"));
}

/** <share-title data-share data-memo>fallback</share-title> */
class ShareTitle extends PlaintextElement<Memo> {
  #fallback: string | undefined;

  protected load(): Promise<Memo> {
    this.#fallback ??= this.textContent;
    return memoOf(this);
  }

  protected draw({ title }: Memo): void {
    Object.assign(this, { translate: false, dir: "auto", textContent: title.trim() || "Untitled" });
  }

  protected override clear(): void {
    this.textContent = this.#fallback ?? "";
  }

  /** After an account reset the memo no longer opens, and the fallback will do. */
  protected override fail(): void {}
}

customElements.define("share-title", ShareTitle);

delegate(document, "click", "copy-link-button", (button) =>
  reportingErrors(async () => {
    const { secret } = await memoOf(button);
    if (!secret) throw new Error("This link’s address was not kept.");
    await copy(linkAddress(secret), "Link", true);
  }),
);
