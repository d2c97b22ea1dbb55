import { element } from "./dom.ts";

const FORMATS: Record<string, Intl.DateTimeFormatOptions> = {
  datetime: { dateStyle: "medium", timeStyle: "short" },
  date: { dateStyle: "medium" },
  time: { timeStyle: "medium" },
  seconds: { dateStyle: "medium", timeStyle: "medium" },
};

const UNITS: [Intl.RelativeTimeFormatUnit, string, number][] = [
  ["year", "y", 31_536_000],
  ["month", "mo", 2_592_000],
  ["day", "d", 86_400],
  ["hour", "h", 3_600],
  ["minute", "min", 60],
];

function formatTime(moment: Date, format: string): string {
  if (format in FORMATS) return moment.toLocaleString(undefined, FORMATS[format]);
  const seconds = (moment.getTime() - Date.now()) / 1000;
  const [unit, short, length = 1] = UNITS.find(([, , length]) => Math.abs(seconds) >= length) ?? [];
  const count = Math.round(seconds / length);
  if (format === "left") return seconds <= 0 ? "expired" : `${unit ? `${count} ${short}` : "<1 min"} left`;
  if (!unit) return seconds > 5 ? "in under a minute" : "just now";
  return new Intl.RelativeTimeFormat("en").format(count, unit);
}

/** `<local-time datetime="ISO 8601" format="datetime|date|time|seconds|relative|left">` */
class LocalTime extends HTMLElement {
  static observedAttributes = ["datetime", "format"];

  connectedCallback(): void {
    const moment = new Date(this.getAttribute("datetime") ?? "");
    if (Number.isNaN(moment.getTime())) return;
    const dateTime = moment.toISOString();
    this.title = `${dateTime.slice(0, 19).replace("T", " ")} UTC`;
    const text = formatTime(moment, this.getAttribute("format") ?? "datetime");
    this.replaceChildren(element("time", { dateTime }, text));
  }

  attributeChangedCallback(): void {
    if (this.isConnected) this.connectedCallback();
  }
}

customElements.define("local-time", LocalTime);

setInterval(() => {
  const moving = document.querySelectorAll<LocalTime>("local-time:is([format=relative], [format=left])");
  for (const time of moving) time.connectedCallback();
}, 30_000);
