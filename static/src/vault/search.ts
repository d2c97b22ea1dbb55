// Search that ignores case and accents. It runs on decrypted text, so only in the browser.

export interface Searchable {
  /** Both are folded. `text` holds the title too. */
  readonly title: string;
  readonly text: string;
}

/** Latin, Greek and Cyrillic accents, and Hebrew and Arabic vowel points. Other scripts spell with marks. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]/g;

/** Letters that Unicode does not take apart. */
const PLAIN: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ς: "σ",
  "’": "'",
};
const UNUSUAL = new RegExp(`[${Object.keys(PLAIN).join("")}]`, "g");

const BEYOND_ASCII = /[^\n -~]/;

/** Puts text in lower case and takes its accents away. */
export function fold(text: string): string {
  if (!BEYOND_ASCII.test(text)) return text.toLowerCase();
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(ACCENTS, "")
    .replace(UNUSUAL, (letter) => PLAIN[letter] ?? letter);
}

export function searchable(title: string, others: readonly string[]): Searchable {
  return { title: fold(title), text: fold([title, ...others].join("\n")) };
}

function holdsEvery(text: string, words: readonly string[]): boolean {
  for (const word of words) if (!text.includes(word)) return false;
  return true;
}

/** The items that hold every word: first those whose title starts so, then other titles, then the rest. */
export function search<Item>(items: readonly Item[], query: string, of: (item: Item) => Searchable): Item[] {
  const words = fold(query).split(/\s+/).filter(Boolean);
  const phrase = words.join(" ");
  const [starting, titled, others]: [Item[], Item[], Item[]] = [[], [], []];
  for (const item of items) {
    const { title, text } = of(item);
    if (!holdsEvery(text, words)) continue;
    if (title.startsWith(phrase)) starting.push(item);
    else (holdsEvery(title, words) ? titled : others).push(item);
  }
  return starting.concat(titled, others);
}
