// An input of one line drops line breaks, or turns them into spaces. These keep them, shown as symbols.
import { element } from "../../kit/dom.ts";

type Symbols = readonly [carriageReturn: string, lineFeed: string];

const USUAL: Symbols = ["⇤", "↵"];
/** For a value that holds one of the usual symbols itself. Fewer fonts have these. */
const SPARE: Symbols = ["␍", "␊"];
/** Only in these inputs do symbols stand for line breaks. Elsewhere they are characters like any other. */
const marked = new WeakMap<HTMLInputElement, Symbols>();

const hasBreaks = (text: string): boolean => /[\r\n]/.test(text);

/** Replaces the note under the input. */
function say(input: HTMLInputElement, ...text: (Node | string)[]): void {
  const field = input.closest(".field");
  field?.querySelector("[data-line-breaks]")?.remove();
  if (!text.length) return;
  const note = element("p", { className: "warning-line", role: "status" }, element("span", {}, ...text));
  note.dataset.lineBreaks = "";
  field?.append(note);
}

function removalButton(input: HTMLInputElement): HTMLElement {
  const onclick = (): void => {
    writeLine(input, readLine(input).replace(/[\r\n]/g, ""));
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.focus();
  };
  return element("button", { type: "button", className: "button small", onclick }, "Remove line breaks");
}

export function writeLine(input: HTMLInputElement, text: string): void {
  const symbols = USUAL.some((symbol) => text.includes(symbol)) ? SPARE : USUAL;
  input.value = text.replaceAll("\r", symbols[0]).replaceAll("\n", symbols[1]);
  if (hasBreaks(text)) {
    marked.set(input, symbols);
    say(
      input,
      `This has line breaks, shown as ${symbols[1]}. They are saved with it. `,
      removalButton(input),
    );
  } else {
    marked.delete(input);
    say(input);
  }
}

export function readLine(input: HTMLInputElement): string {
  const symbols = marked.get(input);
  return symbols ? input.value.replaceAll(symbols[0], "\r").replaceAll(symbols[1], "\n") : input.value;
}

/** Inserts pasted or dropped text that has line breaks, in place of the browser. */
export function insertLines(input: HTMLInputElement, event: ClipboardEvent | DragEvent): void {
  const text = (event instanceof DragEvent ? event.dataTransfer : event.clipboardData)?.getData("text/plain");
  if (!text || !hasBreaks(text)) return;
  event.preventDefault();
  // A line that is copied from a terminal or a table brings its ending along.
  const inserted = /^([^\r\n]*)\r?\n$/.exec(text)?.[1] ?? text;
  const value = readLine(input);
  const upToCaret = value.slice(0, input.selectionStart ?? 0) + inserted;
  writeLine(input, upToCaret + value.slice(input.selectionEnd ?? 0));
  input.focus();
  input.setSelectionRange(upToCaret.length, upToCaret.length);
  if (!marked.has(input)) say(input, "The line break at the end of what you pasted was left out.");
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Takes the note away once the last line break is gone. */
export function noteEdit(input: HTMLInputElement): void {
  if (marked.has(input) && !hasBreaks(readLine(input)) && marked.delete(input)) say(input);
}
