import { delegate, element } from "./dom.ts";

const LABELS = ["Very weak", "Weak", "Fair", "Good", "Strong"] as const;
const PAUSE_MS = 120;

export interface Strength {
  /** From 0 to 4. */
  score: number;
  label: string;
  advice: string;
}

/** `known` holds what a guesser would try first, such as the person's name and address. */
export async function strengthOf(password: string, known: string[] = []): Promise<Strength> {
  const { estimator } = await import("./estimator.ts");
  const { score, feedback } = estimator.check(password, known);
  return { score, label: LABELS[score], advice: feedback.warning ?? feedback.suggestions[0] ?? "" };
}

/** `<strength-meter for="id of an input">` */
class StrengthMeter extends HTMLElement {
  #timer: number | undefined;

  connectedCallback(): void {
    this.ariaLive = "polite";
  }

  follow(input: HTMLInputElement): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(async () => {
      const { score, label, advice } = await strengthOf(input.value);
      if (input.value) {
        this.dataset.score = String(score);
        this.replaceChildren(element("b", {}, label), element("span", {}, advice));
      } else {
        delete this.dataset.score;
        this.replaceChildren();
      }
    }, PAUSE_MS);
  }
}

customElements.define("strength-meter", StrengthMeter);

delegate(document, "input", "input[id]", (input) => {
  const meter = document.querySelector<StrengthMeter>(`strength-meter[for="${input.id}"]`);
  meter?.follow(input as HTMLInputElement);
});
