/** Thrown when data fails a check. The message is fit to show beside the item that it concerns. */
export class Untrusted extends Error {
  readonly code = "untrusted";
}

/** Runs one of several alternatives: a failed check yields nothing, any other fault still throws. */
export function unlessUntrusted<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof Untrusted) return undefined;
    throw error;
  }
}
