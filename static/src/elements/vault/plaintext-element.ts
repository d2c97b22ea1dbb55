import { onLock, onUnlock } from "../../client/session.ts";
import { element, icon } from "../../kit/dom.ts";
import { messageOf } from "../../kit/toast.ts";

/** An element that shows decrypted text: it empties when Argon locks, and fills again afterwards. */
export abstract class PlaintextElement<Data> extends HTMLElement {
  #stopListening: (() => void)[] = [];
  #turn = 0;
  #filled = false;

  protected abstract load(): Promise<Data>;
  protected abstract draw(data: Data): void;

  connectedCallback(): void {
    const forget = (): void => {
      this.#filled = false;
      this.clear();
    };
    this.#stopListening = [
      onLock(forget),
      onUnlock(() => this.#filled || this.ariaBusy || void this.refresh()),
    ];
    void this.refresh();
  }

  disconnectedCallback(): void {
    this.#turn++;
    for (const stop of this.#stopListening) stop();
  }

  async refresh(): Promise<void> {
    const turn = ++this.#turn;
    this.ariaBusy = "true";
    try {
      const data = await this.load();
      if (turn === this.#turn) this.draw(data);
    } catch (error) {
      if (turn === this.#turn) this.fail(error);
    }
    if (turn !== this.#turn) return;
    this.#filled = true;
    this.ariaBusy = null;
  }

  protected clear(): void {
    this.replaceChildren();
  }

  protected fail(error: unknown): void {
    this.replaceChildren(problemNotice(error, () => this.refresh()));
  }
}

export function problemNotice(error: unknown, retry: () => unknown): HTMLElement {
  return element(
    "div",
    { className: "notice danger", role: "alert" },
    icon("shield-alert"),
    element("p", { className: "grow" }, messageOf(error)),
    element("button", { type: "button", className: "button small", onclick: retry }, "Try again"),
  );
}
