// A spreadsheet runs a cell that starts like a formula. An apostrophe in front keeps it text.

const STARTS_A_FORMULA = /^'*[\s]*[=+\-@]|^'*[\t\r]/;
// Phone numbers and handles can call nothing, and other managers would import the apostrophe.
const HARMLESS = /^(?:\+[\d ]+|@\w+)$/;

export function looksLikeFormula(cell: string): boolean {
  return STARTS_A_FORMULA.test(cell) && !HARMLESS.test(cell);
}

export function guard(cell: string): string {
  return looksLikeFormula(cell) ? `'${cell}` : cell;
}

export function unguard(cell: string): string {
  return cell.startsWith("'") && looksLikeFormula(cell.slice(1)) ? cell.slice(1) : cell;
}
