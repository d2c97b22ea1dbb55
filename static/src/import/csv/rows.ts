// RFC 4180, written out because CSV libraries take one kind of line end per file, and let a quote that
// is never closed swallow every row after it.

export interface Row {
  /** Where the row starts, counted from 1. */
  line: number;
  cells: string[];
  /** A cell starts with a quote but is not properly quoted, and was taken as it stands. */
  strayQuote: boolean;
  lineEnd: string;
}

const LINE_ENDS = /\r\n|\r|\n/g;

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** `padded` is for files typed with a space after each delimiter. */
export function* rowsOf(text: string, delimiter: string, padded = false): Generator<Row> {
  const cellEnd = new RegExp(`[${delimiter}\\r\\n]|$`, "g");
  const endOfCell = (from: number) => {
    cellEnd.lastIndex = from;
    return cellEnd.exec(text)?.index ?? text.length;
  };
  let line = 1;
  let at = 0;
  while (at < text.length) {
    const row: Row = { line, cells: [], strayQuote: false, lineEnd: "" };
    do {
      if (padded && row.cells.length > 0 && text[at] === " ") at++;
      const quoted = text[at] === '"';
      const closing = quoted ? closingQuote(text, at) : -1;
      let end = closing === -1 ? -1 : endOfCell(closing + 1);
      if (end !== -1 && text.slice(closing + 1, end).trim() === "") {
        const cell = text.slice(at + 1, closing);
        row.cells.push(cell.replaceAll('""', '"'));
        line += cell.match(LINE_ENDS)?.length ?? 0;
      } else {
        end = endOfCell(at);
        row.cells.push(text.slice(at, end));
        row.strayQuote ||= quoted;
      }
      at = end + 1;
    } while (text[at - 1] === delimiter);
    row.lineEnd = text.startsWith("\r\n", at - 1) ? "\r\n" : text.charAt(at - 1);
    if (row.lineEnd === "\r\n") at++;
    line++;
    if (row.cells.some((cell) => cell.trim() !== "")) yield row;
  }
}
