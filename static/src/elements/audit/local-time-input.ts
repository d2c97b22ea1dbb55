import { find } from "../../kit/dom.ts";

/** Shows a hidden input's UTC time in a `datetime-local` input, and writes changes back. */
class LocalTimeInput extends HTMLElement {
  connectedCallback(): void {
    const sent = find<HTMLInputElement>(this, "input[type=hidden]");
    const shown = find<HTMLInputElement>(this, "input[type=datetime-local]");
    const moment = new Date(sent.value);
    if (!Number.isNaN(moment.getTime())) {
      shown.value = new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000)
        .toISOString()
        .slice(0, 16);
    }
    shown.onchange = () => {
      const chosen = new Date(shown.value);
      // An end takes in the whole minute that it names.
      if (this.hasAttribute("end")) chosen.setSeconds(59, 999);
      sent.value = Number.isNaN(chosen.getTime()) ? "" : chosen.toISOString();
    };
  }
}

customElements.define("local-time-input", LocalTimeInput);
