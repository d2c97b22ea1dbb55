import { toBase64 } from "../crypto/bytes.ts";
import type { Envelope } from "../crypto/envelope.ts";
import type { Key, KeyRecord } from "../crypto/key.ts";

interface NewKey extends KeyRecord {
  readonly certificate?: string;
  readonly request?: string;
}

/** The new keys and envelopes that travel with a change. */
export class Bundle {
  readonly keys: NewKey[] = [];
  readonly envelopes: Envelope[] = [];

  addKey(key: Key, statement: { certificate?: Uint8Array; request?: Uint8Array } = {}): this {
    const { certificate, request } = statement;
    this.keys.push({
      ...key.record,
      certificate: certificate && toBase64(certificate),
      request: request && toBase64(request),
    });
    return this;
  }

  add(...envelopes: Envelope[]): this {
    this.envelopes.push(...envelopes);
    return this;
  }

  toJSON(): object {
    return {
      keys: this.keys,
      envelopes: this.envelopes.map(({ key, holder, blob }) => ({ key, holder, blob })),
    };
  }
}
