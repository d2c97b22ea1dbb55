import { equal } from "./bytes.ts";
import { type Certificate, mayIssue, openProfile, type Profile, parseCertificate } from "./certificate.ts";
import { Untrusted, unlessUntrusted } from "./errors.ts";
import { type Subject, sameSubject, subjectName } from "./key.ts";
import { parseStatement, type Statement, verifyStatement } from "./statement.ts";

export interface TeamRoot {
  readonly team: string;
  /** The signing public key of the first admins key; absent until the user has pinned it. */
  readonly root?: Uint8Array;
}

/** The newest generation seen of each principal, kept on the device. A `Map` will do. */
export interface GenerationMemory {
  get(principal: string): number | undefined;
  set(principal: string, generation: number): unknown;
}

/** A principal as its user saw it when choosing it. */
export interface Chosen extends Subject {
  readonly name: string;
  readonly address?: string;
}

interface Candidate {
  readonly statement: Statement;
  readonly certificate: Certificate;
}

export const NOT_PINNED = "This has to wait until you are confirmed and have accepted your safety number.";

/** The certificates whose chains end at the pinned root. */
export class Trust {
  readonly #valid = new Map<string, Certificate>();
  readonly #newest = new Map<string, Certificate>();
  readonly #profiles = new Map<string, Profile>();

  constructor(
    readonly pinned: TeamRoot,
    private readonly memory: GenerationMemory,
  ) {}

  /** Takes certificates in any order, and ignores those that are not valid. */
  add(blobs: readonly Uint8Array[]): void {
    let waiting = blobs.flatMap((blob) => unlessUntrusted(() => parseCandidate(blob)) ?? []);
    for (let before = Number.POSITIVE_INFINITY; waiting.length < before; ) {
      before = waiting.length;
      waiting = waiting.filter((candidate) => !this.#decide(candidate));
    }
  }

  /** Takes users' own changes of name, and ignores those that are not valid. */
  addProfiles(blobs: readonly Uint8Array[]): void {
    for (const blob of blobs) {
      unlessUntrusted(() => {
        const user = this.certificate(parseStatement(blob).signer);
        this.#profiles.set(user.id, openProfile(blob, user));
      });
    }
  }

  /** The subject of the admins key, as the root itself states it. */
  get adminsId(): string {
    for (const { kind, subject } of this.#newest.values()) if (kind === "admins") return subject;
    throw new Untrusted(NOT_PINNED);
  }

  get root(): Required<TeamRoot> {
    const { team, root } = this.pinned;
    if (!root) throw new Untrusted(NOT_PINNED);
    return { team, root };
  }

  knows(keyId: string): boolean {
    return this.#valid.has(keyId);
  }

  isCertified(principal: Subject): boolean {
    return this.#newest.has(subjectName(principal));
  }

  certificate(keyId: string): Certificate {
    const certificate = this.#valid.get(keyId);
    if (!certificate) throw new Untrusted("A key that this depends on is not certified by your team.");
    return { ...certificate, ...this.#profiles.get(keyId) };
  }

  /** The certificate of someone who signs envelopes and entry versions. */
  author(keyId: string): Certificate {
    const certificate = this.certificate(keyId);
    if (certificate.kind !== "user" && certificate.kind !== "service") {
      throw new Untrusted("This was signed by a key that belongs to no member or service account.");
    }
    return certificate;
  }

  /** The certificate to seal for: never older than one that this device has seen. */
  recipient(principal: Subject): Certificate {
    const newest = this.#newest.get(subjectName(principal));
    if (!newest) throw new Untrusted("The recipient's key is not certified by your team.");
    if (newest.generation < (this.memory.get(subjectName(principal)) ?? 0)) {
      throw new Untrusted(`The server offers an older key for ${newest.name} than this device has seen.`);
    }
    return this.certificate(newest.id);
  }

  chosenRecipient(chosen: Chosen): Certificate {
    const certificate = this.recipient(chosen);
    if (certificate.name !== chosen.name || certificate.address !== (chosen.address ?? certificate.address)) {
      const actual = `${certificate.name} ${certificate.address}`.trim();
      throw new Untrusted(`The key offered for ${chosen.name} belongs to ${actual}. Nothing was shared.`);
    }
    return certificate;
  }

  /** False while the issuer is unknown, since a later candidate may yet certify it. */
  #decide({ statement, certificate }: Candidate): boolean {
    const isFirst = certificate.kind === "admins" && certificate.generation === 1;
    const issuer = isFirst ? certificate : this.#valid.get(statement.signer);
    if (!issuer) return false;
    const { team, root } = this.pinned;
    const allowed = isFirst ? root && equal(root, certificate.signingPublic) : mayIssue(issuer, certificate);
    if (allowed && certificate.team === team) {
      unlessUntrusted(() => {
        verifyStatement("certificate", statement, issuer);
        this.#accept(certificate);
      });
    }
    return true;
  }

  #accept(certificate: Certificate): void {
    // A key may be certified again under a new name, but never passes to another subject.
    if (!sameSubject(this.#valid.get(certificate.id) ?? certificate, certificate)) return;
    this.#valid.set(certificate.id, certificate);
    const name = subjectName(certificate);
    if (certificate.generation >= (this.#newest.get(name)?.generation ?? 0))
      this.#newest.set(name, certificate);
    if (certificate.generation > (this.memory.get(name) ?? 1)) this.memory.set(name, certificate.generation);
  }
}

/** The root that these certificates claim. It means nothing until a safety number has been compared. */
export function claimedRoot(blobs: readonly Uint8Array[]): Uint8Array {
  for (const blob of blobs) {
    const { certificate } = parseCandidate(blob);
    if (certificate.kind === "admins" && certificate.generation === 1) return certificate.signingPublic;
  }
  throw new Untrusted("The server did not send your team’s first certificate.");
}

function parseCandidate(blob: Uint8Array): Candidate {
  const statement = parseStatement(blob);
  return { statement, certificate: parseCertificate(statement.members) };
}
