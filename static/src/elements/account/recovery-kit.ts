import type { Kit } from "../../client/credentials.ts";
import { find, fromTemplate } from "../../kit/dom.ts";

/** Puts recovery_kit.html in the place of `replaced`, and resolves when the user has saved it. */
export function showKit(replaced: HTMLElement, { email, code }: Kit): Promise<void> {
  const panel = fromTemplate(document, "#recovery-kit");
  find(panel, "[data-kit-email]").textContent = email;
  find(panel, "[data-kit-date]").textContent = new Date().toLocaleDateString(undefined, {
    dateStyle: "long",
  });
  find(panel, "#kit-code").textContent = code;
  replaced.replaceWith(panel);
  find(panel, "h1").focus();
  return new Promise((resolve) => {
    find(panel, "form").onsubmit = (event) => {
      event.preventDefault();
      resolve();
    };
  });
}
