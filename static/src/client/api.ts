// Requests to the server's JSON API, with the platform's session.
import { platform } from "../platform/platform.ts";

/** A refusal or a failure, with a message that is fit to show. `field` names the input that it concerns. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly code: string,
    readonly field: string | null = null,
    readonly status = 0,
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: readonly string[]): error is ApiError {
  return error instanceof ApiError && codes.includes(error.code);
}

/** Whether a change may have gone through although its request ended in this error. */
export function leavesOutcomeUnknown(error: unknown): error is ApiError {
  return error instanceof ApiError && (error.status >= 500 || hasCode(error, "offline", "unreadable_answer"));
}

/** Mends the cause of a refusal, for example by asking for the master password. Rejects if the user declines. */
type Remedy = () => Promise<void>;
type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

const remedies = new Map<string, Remedy>();
const RETRY_DELAYS_MS = [300, 1500];

/** From now on, a call refused with this code waits for `remedy` and is then sent again. */
export function setRemedy(code: string, remedy: Remedy): void {
  remedies.set(code, remedy);
}

export function remedyFor(code: string): Remedy | undefined {
  return remedies.get(code);
}

/** Waits for `fetch`, or for the body of its answer. Their failure, and nothing else, means being offline. */
function overNetwork<T>(transfer: Promise<T>): Promise<T> {
  return transfer.catch(() => {
    throw new ApiError("Argon cannot be reached. Check your connection, then try again.", "offline");
  });
}

async function encode(method: Method, body: object | undefined): Promise<RequestInit> {
  const { credentials, headers: proof } = await platform.authenticate();
  const headers = new Headers({ Accept: "application/json", ...proof });
  if (body === undefined) return { method, headers, credentials };
  const isBinary = body instanceof Uint8Array;
  headers.set("Content-Type", isBinary ? "application/octet-stream" : "application/json");
  return {
    method,
    headers,
    credentials,
    body: isBinary ? (body as Uint8Array<ArrayBuffer>) : JSON.stringify(body),
  };
}

async function decode(response: Response): Promise<unknown> {
  if (response.status === 204) return undefined;
  const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
  if (!isJson) return new Uint8Array(await overNetwork(response.arrayBuffer()));
  const text = await overNetwork(response.text());
  try {
    return JSON.parse(text);
  } catch {
    const message = `The server’s answer could not be read (status ${response.status}). Try again in a moment.`;
    throw new ApiError(message, "unreadable_answer", null, response.status);
  }
}

function refusal(status: number, reply: unknown): ApiError {
  const { message, code, field } = (reply ?? {}) as Partial<ApiError>;
  if (typeof message === "string" && typeof code === "string")
    return new ApiError(message, code, field, status);
  if (status === 413) return new ApiError("This is too large for the server.", "too_large", null, status);
  return new ApiError(`The server failed (status ${status}). Try again in a moment.`, "server", null, status);
}

async function send<T>(method: Method, path: string, body?: object): Promise<T> {
  // Made first, since fetch reports a malformed address or header just as it does a broken connection.
  const [address, request] = [new URL(platform.origin + path), await encode(method, body)];
  // biome-ignore lint/style/noRestrictedGlobals: this is the one way to the server.
  const response = await overNetwork(fetch(address, request));
  const reply = await decode(response);
  if (!response.ok) throw refusal(response.status, reply);
  return reply as T;
}

async function sendWithRetries<T>(
  method: Method,
  path: string,
  body?: object,
  repeatable = method === "GET",
): Promise<T> {
  // A change may have gone through before the connection dropped, so not everything is repeated unasked.
  const delays = repeatable ? [...RETRY_DELAYS_MS] : [];
  const remedied = new Set<string>();
  for (;;) {
    try {
      return await send<T>(method, path, body);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const remedy = remedies.get(error.code);
      if (error.code === "offline" && delays.length) {
        await new Promise((resolve) => setTimeout(resolve, delays.shift()));
      } else if (remedy && !remedied.has(error.code)) {
        remedied.add(error.code);
        await remedy();
      } else {
        throw error;
      }
    }
  }
}

function client(sender: typeof send) {
  return {
    get: <T>(path: string) => sender<T>("GET", path),
    post: <T = void>(path: string, body?: object) => sender<T>("POST", path, body),
    put: <T = void>(path: string, body?: object) => sender<T>("PUT", path, body),
    patch: <T = void>(path: string, body?: object) => sender<T>("PATCH", path, body),
    delete: <T = void>(path: string, body?: object) => sender<T>("DELETE", path, body),
  };
}

/** Calls the API. It repeats a read if the network fails, and any request after the remedy for its refusal. */
export const api = {
  ...client(sendWithRetries),
  /** Sends a change that the server counts once, and repeats it if the network fails. */
  repeatable: (method: "POST" | "PUT", path: string, body: object) =>
    sendWithRetries<void>(method, path, body, true),
};

/** Calls the API once, with no repeat and no remedy. It is for the calls that remedies are made of. */
export const apiOnce = client(send);

/** The most items that the server takes in one request. */
export const BATCH = 500;

export function* batches<T>(items: readonly T[], size = BATCH): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
