// What a host with an authenticator offers. Bytes are in base64, as the server sends and takes them.

export interface Passkeys {
  /** Answers a challenge. `secret` is the PRF output, where the passkey and the browser give one. */
  use(challenge: Challenge): Promise<{ passkey: Assertion; secret?: Uint8Array }>;
  /** Creates a passkey. `mayUnlock` is false if it is known to give no PRF output. */
  make(
    challenge: Challenge,
    user: { id: string; name: string; email: string },
  ): Promise<{ attestation: Attestation; mayUnlock: boolean }>;
}

export interface Challenge {
  readonly challenge: string;
  /** The user's passkeys; empty when the user is not known yet. */
  readonly credentials: readonly { readonly id: string; readonly transports: readonly string[] }[];
}

export interface Assertion {
  readonly id: string;
  readonly client_data: string;
  readonly authenticator_data: string;
  readonly signature: string;
}

export interface Attestation {
  readonly id: string;
  readonly client_data: string;
  readonly attestation: string;
  readonly transports: readonly string[];
}
