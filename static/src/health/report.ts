// What is wrong with a set of opened entries.
import { type Content, EntryType } from "../crypto/content.ts";
import { readExpiry } from "../import/expiry.ts";

/** zxcvbn's score for a password that withstands 100 million guesses. */
const GOOD_SCORE = 3;
const DAY_MS = 86_400_000;
const OLD_DAYS = 365;
const EXPIRY_NOTICE_DAYS = 60;

/** What the check learnt of an entry. It holds no secret, so the report can be made again without opening any. */
export interface Checked {
  id: string;
  /** The version that was checked. */
  number: number;
  isCard: boolean;
  /** Entries with the same password have the same `group`. `score` is zxcvbn's. */
  password?: { group: number; score: number };
  /** The first moment after the card's last month. */
  ends?: Date;
  secret_changed_at: string;
}

interface Opened {
  id: string;
  number: number;
  type: EntryType;
  content: Content;
  secret_changed_at: string;
}

export interface Report {
  passwords: number;
  cards: number;
  /** Weakest first. */
  weak: { entry: Checked; score: number }[];
  /** Entries that share a password, largest group first. */
  reused: Checked[][];
  /** Oldest first. */
  old: Checked[];
  /** Soonest first. */
  expiring: { entry: Checked; ends: Date }[];
}

/** `scores` has zxcvbn's score for each password. */
export function withoutSecrets(entries: readonly Opened[], scores: Map<string, number>): Checked[] {
  const passwords = new Map([...scores].map(([password, score], group) => [password, { group, score }]));
  return entries.map(({ id, number, type, content: { details }, secret_changed_at }) => {
    const isCard = type === EntryType.card;
    const expiry = isCard && readExpiry(details.expiry ?? "");
    const ends = expiry ? new Date(expiry.year, expiry.month) : undefined;
    return { id, number, isCard, password: passwords.get(details.password ?? ""), ends, secret_changed_at };
  });
}

export function reportOn(entries: readonly Checked[], now: number): Report {
  const logins = entries.flatMap((entry) => (entry.password ? [{ entry, ...entry.password }] : []));
  const groups: Checked[][] = [];
  for (const { entry, group } of logins) {
    groups[group] ??= [];
    groups[group].push(entry);
  }
  const changed = (entry: Checked) => Date.parse(entry.secret_changed_at);
  return {
    passwords: logins.length,
    cards: entries.filter(({ isCard }) => isCard).length,
    weak: logins.filter(({ score }) => score < GOOD_SCORE).sort((a, b) => a.score - b.score),
    reused: groups.filter((group) => group.length > 1).sort((a, b) => b.length - a.length),
    old: logins
      .map(({ entry }) => entry)
      .filter((entry) => now - changed(entry) > OLD_DAYS * DAY_MS)
      .sort((a, b) => changed(a) - changed(b)),
    expiring: entries
      .flatMap((entry) => (entry.ends ? [{ entry, ends: entry.ends }] : []))
      .filter(({ ends }) => ends.getTime() - now <= EXPIRY_NOTICE_DAYS * DAY_MS)
      .sort((a, b) => a.ends.getTime() - b.ends.getTime()),
  };
}
