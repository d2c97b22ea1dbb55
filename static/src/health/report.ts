// What is wrong with a set of opened entries.
import { type Content, EntryType } from "../crypto/content.ts";
import { readExpiry } from "../import/expiry.ts";

/** zxcvbn's score for a password that withstands 100 million guesses. */
const GOOD_SCORE = 3;
const DAY_MS = 86_400_000;
const OLD_DAYS = 365;
const EXPIRY_NOTICE_DAYS = 60;

export interface Checked {
  type: EntryType;
  content: Content;
  secret_changed_at: string;
}

export interface Report<Entry> {
  passwords: number;
  /** Weakest first. */
  weak: { entry: Entry; score: number }[];
  /** Entries that share a password, largest group first. */
  reused: Entry[][];
  /** Oldest first. */
  old: Entry[];
  /** Soonest first. `ends` is the first moment after the card's last month. */
  expiring: { entry: Entry; ends: Date }[];
}

export function byPassword<Entry extends Checked>(entries: Entry[]): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>();
  for (const entry of entries) {
    const { password } = entry.content.details;
    if (!password) continue;
    const group = groups.get(password);
    if (group) group.push(entry);
    else groups.set(password, [entry]);
  }
  return groups;
}

/** `scores` has zxcvbn's score for each password. */
export function reportOn<Entry extends Checked>(
  entries: Entry[],
  scores: Map<string, number>,
  now: number,
): Report<Entry> {
  const groups = byPassword(entries);
  const logins = [...groups.values()].flat();
  const changed = (entry: Entry) => Date.parse(entry.secret_changed_at);
  const cards = entries.flatMap((entry) => {
    const expiry = entry.type === EntryType.card && readExpiry(entry.content.details.expiry ?? "");
    return expiry ? [{ entry, ends: new Date(expiry.year, expiry.month) }] : [];
  });
  return {
    passwords: logins.length,
    weak: logins
      .map((entry) => ({ entry, score: scores.get(entry.content.details.password ?? "") ?? 0 }))
      .filter(({ score }) => score < GOOD_SCORE)
      .sort((a, b) => a.score - b.score),
    reused: [...groups.values()].filter((group) => group.length > 1).sort((a, b) => b.length - a.length),
    old: logins
      .filter((entry) => now - changed(entry) > OLD_DAYS * DAY_MS)
      .sort((a, b) => changed(a) - changed(b)),
    expiring: cards
      .filter(({ ends }) => ends.getTime() - now <= EXPIRY_NOTICE_DAYS * DAY_MS)
      .sort((a, b) => a.ends.getTime() - b.ends.getTime()),
  };
}
