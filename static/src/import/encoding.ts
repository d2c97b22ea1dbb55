// From bytes to text. Only Unicode marks itself: a code page has to be guessed, and confirmed by the user.
import { type Reading, Refusal } from "./reading.ts";

interface CodePage {
  label: string;
  /** A word with letters outside ASCII, as the page's languages write it. */
  word: RegExp;
}

// Latin alphabets put accents between plain letters. In other scripts a word has no plain letters.
const latin = (letters: string) => new RegExp(`^(?!.*[^a-z]{4})(?=.*[a-z])[a-z${letters}]+$`, "iu");
const WESTERN = latin("àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœ");

/** In order of preference, for when several fit. */
const CODE_PAGES: Record<string, CodePage> = {
  "windows-1252": { label: "Western European (Windows-1252)", word: WESTERN },
  "windows-1250": {
    label: "Central European (Windows-1250)",
    word: latin("áâäăąćčçďđéęěíîĺľłńňóôöőŕřśşšţťúůüűýźżž"),
  },
  "windows-1254": { label: "Turkish (Windows-1254)", word: latin("âçğıİîöşûü") },
  "windows-1251": {
    label: "Cyrillic (Windows-1251)",
    word: /^(?:[А-ЯЁЄІЇ]?[а-яёєіїґў]{2,}|[А-ЯЁЄІЇ]{2,})$/u,
  },
  "windows-1253": { label: "Greek (Windows-1253)", word: /^[Ά-Ω]?[ά-ώ]{2,}$/u },
  "windows-1255": { label: "Hebrew (Windows-1255)", word: /^[א-ת]{2,}$/u },
  "windows-1256": { label: "Arabic (Windows-1256)", word: /^\p{Script=Arabic}{2,}$/u },
  "windows-1257": { label: "Baltic (Windows-1257)", word: latin("āąäčēėęģīįķļņõöšūųüž") },
  shift_jis: { label: "Japanese (Shift JIS)", word: /^[\w]*[ぁ-ー一-鿿]{2,}[\w]*$/u },
  "euc-kr": { label: "Korean (EUC-KR)", word: /^[\w]*[가-힣]{2,}[\w]*$/u },
  gbk: { label: "Simplified Chinese (GBK)", word: /^[\w]*[一-鿿]{2,}[\w]*$/u },
  big5: { label: "Traditional Chinese (Big5)", word: /^[\w]*[一-鿿]{2,}[\w]*$/u },
  "windows-874": { label: "Thai (Windows-874)", word: /^(?!.*[ะ-ู]{2})[ก-ฮเ-ไ][ก-ฮะ-ูเ-์]{2,}$/u },
  macintosh: { label: "Western European (Mac)", word: WESTERN },
  "utf-8": { label: "UTF-8, mixed with Windows-1252", word: /^[\p{L}\p{M}]+$/u },
};

const SAMPLE_LINES = 200;
const SAMPLE_BYTES = 1000;
const EXAMPLE_LENGTH = 60;
const COMMON_SIGNS = /[€£§°©®«»“”„‘’–—…¡¿\u00a0]/g;

function unicodeOf([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return "utf-32be";
  // Without a mark, UTF-16 shows in the zero byte of each ASCII character.
  if (a && b === 0 && c && d === 0) return "utf-16le";
  if (a === 0 && b && c === 0 && d) return "utf-16be";
  return undefined;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = "";
  for (let at = 0; at < bytes.length; at += 4) text += String.fromCodePoint(view.getUint32(at, littleEndian));
  return text;
}

function strictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    if (encoding.startsWith("utf-32")) return decodeUtf32(bytes, encoding.endsWith("le"));
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** A file that two programs have written to can be UTF-8 in all but a few bytes. */
function leniently(encoding: string, bytes: Uint8Array): string {
  if (encoding !== "utf-8") return new TextDecoder(encoding).decode(bytes);
  // Windows-1252 has one character for each byte, so the positions agree.
  return leniently("windows-1252", bytes).replace(
    /[Â-ß]\P{ASCII}|[à-ï]\P{ASCII}{2}|[ð-ô]\P{ASCII}{3}/gu,
    (run, at: number) => strictly("utf-8", bytes.subarray(at, at + run.length)) ?? run,
  );
}

function declaredEncoding(bytes: Uint8Array): string {
  const start = String.fromCharCode(...bytes.subarray(0, 100));
  return /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1] ?? "utf-8";
}

/** The first lines that are not plain ASCII. No code page uses a line end inside a character. */
function sampleOf(bytes: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0, at = 0; at <= bytes.length && lines.length < SAMPLE_LINES; at++) {
    if (at < bytes.length && bytes[at] !== 10 && bytes[at] !== 13) continue;
    const line = bytes.subarray(start, at);
    const first = line.findIndex((byte) => byte > 127);
    if (first !== -1) lines.push(line.subarray(Math.max(first - EXAMPLE_LENGTH, 0), first + SAMPLE_BYTES));
    start = at + 1;
  }
  return lines;
}

function guess(bytes: Uint8Array, reading: Reading): string {
  const sample = sampleOf(bytes);
  const choices = Object.entries(CODE_PAGES).map(([value, { label, word }]) => {
    const text = sample.map((line) => leniently(value, line)).join("\n");
    const runs = text.replace(COMMON_SIGNS, " ").match(/[a-z\P{ASCII}]+/giu) ?? [];
    const words = runs.filter((run) => /\P{ASCII}/u.test(run));
    const odd = words.filter((found) => found.length > 40 || !word.test(found));
    const shown = text.slice(0, 10_000).match(/[^\s,;"]{0,20}\P{ASCII}[^\s,;"]{0,20}/gu) ?? [];
    const example = [...new Set(shown)].join("  ").slice(0, EXAMPLE_LENGTH);
    // Bytes of another encoding hardly ever form a character of UTF-8 by chance.
    const isUtf8 =
      value === "utf-8" && sample.some((line) => strictly(value, line)) && odd.length < words.length / 2;
    return { value, label, example, oddness: isUtf8 ? -1 : odd.length / Math.max(words.length, 1) };
  });
  return reading.ask({
    topic: "encoding",
    text: "The file does not say how its text is encoded. Which of these reads correctly?",
    choices: choices.sort((a, b) => a.oddness - b.oddness).map(({ oddness: _, ...choice }) => choice),
  });
}

export function decodeText(bytes: Uint8Array, reading: Reading): string {
  const unicode = unicodeOf(bytes);
  let text = strictly(unicode ?? declaredEncoding(bytes), bytes);
  if (text === undefined) {
    if (unicode)
      throw new Refusal(`The file starts as ${unicode.toUpperCase()} text, but is damaged or cut short.`);
    if (bytes.subarray(0, 4096).includes(0)) throw new Refusal("This is not an export that Argon can read.");
    const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    const body = bytes.subarray(marked ? 3 : 0);
    text = leniently(guess(body, reading), body);
    reading.damagedText ||= text.includes("\ufffd");
  }
  // Some editors add a second mark, and DOS tools end a file with Ctrl+Z or with zeros.
  let end = text.length;
  while (end > 0 && "\0\x1a".includes(text.charAt(end - 1))) end--;
  const padded = /[\r\n}\]>]/.test(text.charAt(end - 1));
  return (padded ? text.slice(0, end) : text).replace(/^\ufeff+/, "");
}
