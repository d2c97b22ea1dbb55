// <button data-reveal aria-label="Show"> shows and hides the password input beside it.
import { delegate } from "./dom.ts";

delegate(document, "click", "[data-reveal]", (button) => {
  const input = button.parentElement?.querySelector("input");
  if (!input) return;
  const show = input.type === "password";
  input.type = show ? "text" : "password";
  button.ariaPressed = String(show);
  button.querySelector("svg-icon")?.setAttribute("name", show ? "eye-off" : "eye");
});
