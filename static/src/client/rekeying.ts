// Replaces stale keys. The server proposes the steps, and each holder that it names must be vouched for.
import { certify } from "../crypto/certificate.ts";
import { type Envelope, seal, sealForEmergency, wrap } from "../crypto/envelope.ts";
import { Untrusted } from "../crypto/errors.ts";
import { ALWAYS_HELD_BY, isPrincipal, Key, type Subject, subjectName } from "../crypto/key.ts";
import { ApiError, api } from "./api.ts";
import { Bundle } from "./bundle.ts";
import { addMaterial, type KeyMaterial, type Keys, NeedsRekeying, withFreshKeys } from "./keys.ts";
import type { Progress } from "./places.ts";
import { loadEarlierKeys } from "./rows.ts";

interface Step extends Subject {
  readonly key: string;
  readonly vault: string | null;
  readonly holders: readonly Subject[];
}

interface Plan extends KeyMaterial {
  readonly steps: readonly Step[];
}

export interface Rekeyed {
  readonly done: number;
  /** Steps that failed a check, and stay on the dashboard. */
  readonly pending: number;
  readonly warnings: readonly string[];
}

// About 3.5 MB, well within what the server takes in a request.
const ENVELOPES_PER_REQUEST = 2000;
const PAUSE_EVERY_MS = 100;
const DROPPED =
  "The server named someone with whom a key was never shared. They were left out: tell an Admin.";

/** The steps of one request. Later ones build on the keys that earlier ones made. */
class Round {
  readonly bundle = new Bundle();
  readonly warnings: string[] = [];
  readonly dropped: { subject: string; holder: string }[] = [];
  readonly #successors = new Map<string, Key>();

  constructor(private readonly keys: Keys) {}

  take(step: Step): void {
    try {
      const outgoing = this.keys.keyring.newest(step);
      if (outgoing.id !== step.key) throw new Untrusted("The server names a key that is not the newest.");
      const successor = Key.generate(outgoing.kind, outgoing.subject, outgoing.generation + 1);
      const dropped = step.holders.filter((holder) => this.#isFalse(holder, outgoing, step));
      const envelopes = step.holders
        .filter((holder) => !dropped.includes(holder))
        .map((holder) => this.#envelopeFor(holder, outgoing, successor, step));
      this.bundle.addKey(successor, { certificate: this.#certificate(outgoing, successor) });
      this.bundle.add(wrap(outgoing, successor), ...envelopes);
      this.#successors.set(subjectName(step), successor);
      this.dropped.push(...dropped.map(({ subject }) => ({ subject: step.subject, holder: subject })));
    } catch (error) {
      if (!(error instanceof Untrusted)) throw error;
      this.warnings.push(error.message);
    }
  }

  /**
   * Whether the step's key is inside a personal vault. An emergency contact who was let in knows such keys,
   * and could seal them for anyone.
   */
  #liesInPersonalVault({ holders }: Step): boolean {
    const { keyring } = this.keys;
    const parent = holders.find(({ kind }) => !isPrincipal(kind));
    return parent !== undefined && keyring.isPersonal(keyring.newest(parent));
  }

  #newest(subject: Subject): Key {
    return this.#successors.get(subjectName(subject)) ?? this.keys.keyring.newest(subject);
  }

  /** Whether the server names a holder to whom the outgoing key was never given. */
  #isFalse(holder: Subject, outgoing: Key, step: Step): boolean {
    const { keyring, trust, user } = this.keys;
    const { kind } = outgoing;
    if (!isPrincipal(holder.kind)) return false;
    if (ALWAYS_HELD_BY[kind] === holder.kind) {
      return holder.subject !== (holder.kind === "admins" ? trust.adminsId : trust.pinned.team);
    }
    if (kind === "personal" && holder.subject === user.subject) return false;
    if (this.#liesInPersonalVault(step)) return true;
    return !(trust.isCertified(holder) && keyring.isSealedFor(outgoing, trust.recipient(holder)));
  }

  #envelopeFor(holder: Subject, outgoing: Key, successor: Key, step: Step): Envelope {
    const { keyring, user } = this.keys;
    if (outgoing.kind === "personal" && holder.subject === user.subject) {
      keyring.requireBelow(outgoing, user);
      return wrap(successor, user);
    }
    if (!isPrincipal(holder.kind)) {
      const parent = keyring.newest(holder);
      keyring.requireBelow(outgoing, parent);
      const replaced = this.#successors.get(subjectName(holder));
      return wrap(successor, replaced ?? this.keys.upToDate(parent, step.vault ?? ""));
    }
    const recipient = keyring.recipient(holder);
    if (outgoing.kind === "personal") return sealForEmergency(successor, recipient, user);
    return seal(successor, this.#successors.get(subjectName(holder)) ?? recipient, user);
  }

  #certificate(outgoing: Key, successor: Key): Uint8Array | undefined {
    if (!isPrincipal(outgoing.kind)) return undefined;
    const { trust, admins } = this.keys;
    const { team, name, address } = trust.certificate(outgoing.id);
    const issuer = this.#newest(outgoing.kind === "group" ? { kind: "managers", subject: team } : admins);
    return certify(issuer, successor, { team, name, address });
  }
}

/**
 * Does all the re-keying that the user can. `entries` adds entries or folders that are about to be written
 * to.
 */
export async function rekey(progress?: Progress, entries: readonly string[] = []): Promise<Rekeyed> {
  for (let done = 0; ; ) {
    const { round, isLast } = await withFreshKeys(async (keys) => {
      const plan = await api.read<Plan>("/v1/rekeying/plan", { entries });
      addMaterial(keys.keyring, plan);
      await loadEarlierKeys(keys, plan.steps);
      const round = new Round(keys);
      let pausedAt = performance.now();
      let taken = 0;
      for (const step of plan.steps) {
        if (round.bundle.envelopes.length >= ENVELOPES_PER_REQUEST) break;
        round.take(step);
        taken++;
        if (performance.now() - pausedAt < PAUSE_EVERY_MS) continue;
        progress?.((done + taken) / (done + plan.steps.length));
        await new Promise((resolve) => setTimeout(resolve));
        pausedAt = performance.now();
      }
      const { bundle, dropped } = round;
      if (bundle.keys.length) await api.post("/v1/rekeying", { bundle, dropped });
      keys.noteMade(bundle);
      if (dropped.length) warn(DROPPED);
      // What lies below a step that failed would be planned again for ever.
      return { round, isLast: taken === plan.steps.length || round.warnings.length > 0 };
    });
    done += round.bundle.keys.length;
    if (isLast) return { done, pending: round.warnings.length, warnings: [...new Set(round.warnings)] };
  }
}

/** Runs `work`, and again after re-keying whatever it finds hanging from a replaced key. */
export async function rekeyingFirst<T>(work: () => Promise<T>, entries: readonly string[] = []): Promise<T> {
  for (const tried = new Set<string>(); ; ) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof NeedsRekeying) || tried.has(error.subject)) throw error;
      tried.add(error.subject);
      await rekey(undefined, entries.includes(error.subject) ? entries : [error.subject]);
    }
  }
}

/**
 * Runs `work` with fresh keys, and again after re-keying if it needs that. It is for work that wraps under a
 * key or shares one.
 */
export function withUpToDateKeys<T>(
  work: (keys: Keys) => Promise<T>,
  entries?: readonly string[],
): Promise<T> {
  return rekeyingFirst(() => withFreshKeys(work), entries);
}

let warn: (message: string) => void = () => {};

/** Registers what shows the user a warning about keys. */
export function onRekeyingProblem(listener: (message: string) => void): void {
  warn = listener;
}

export function warnOfKeys(message: string): void {
  warn(message);
}

export function warnOfStaleWrite(problem: string): void {
  warn(`This was saved under a key that someone who lost access may still hold. ${problem}`);
}

/**
 * Re-keys after a change that may have taken access away. A failure is only a warning, as the change has
 * succeeded: the next write, or the dashboard, tries again.
 */
export async function rekeyAfterChange(): Promise<void> {
  try {
    const [problem] = (await rekey()).warnings;
    if (problem) warn(`Re-keying is not finished. ${problem}`);
  } catch (error) {
    if (!(error instanceof ApiError || error instanceof Untrusted)) throw error;
    warn(`Re-keying is not finished. ${error.message}`);
  }
}
