// A card's expiry, which is free text in Argon and is spelled in many ways elsewhere.

export interface Month {
  year: number;
  month: number;
}

const MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const SPELLINGS = [
  /^(?<year>20\d\d)[-/. ]?(?<month>\d\d)(?:-\d\d)?$/,
  /^(?<year>\d{4})[-/. ](?<month>\d)$/,
  /^(?<month>\d\d?) ?[-/. ] ?(?<year>\d\d|\d{4})$/,
  /^(?<month>\d\d)(?<year>\d\d|\d{4})$/,
  /^(?<month>[a-z]{3})[a-z]*[-/., ]+(?<year>\d\d|\d{4})$/,
];

export function readExpiry(text: string): Month | undefined {
  for (const spelling of SPELLINGS) {
    const { month = "", year = "" } = spelling.exec(text.trim().toLowerCase())?.groups ?? {};
    const number = Number(month) || MONTH_NAMES.indexOf(month) + 1;
    if (number >= 1 && number <= 12) return { month: number, year: Number(year.padStart(4, "20")) };
  }
  return undefined;
}

/** MM/YYYY, or the text as it is if it names no month. */
export function tidyExpiry(text: string): string {
  const expiry = readExpiry(text);
  return expiry ? `${String(expiry.month).padStart(2, "0")}/${expiry.year}` : text;
}
