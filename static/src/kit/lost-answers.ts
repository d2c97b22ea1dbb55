// Gives each change that htmx sends a receipt key. If the answer is lost, it waits for the receipt and has the
// server give that answer again. It also shows the notice that an answer is awaited, for the API's calls too.
import { CANNOT_TELL, NOT_REACHED, receiptFor } from "../client/api.ts";
import { newReceiptKey, RECEIPT_HEADER, setWaitingNotice } from "../client/receipts.ts";
import { type Exchange, onHtmx } from "./htmx.ts";
import { type InputWatch, warnOfLateInput, watchInput } from "./late-input.ts";
import { repeat } from "./repeating.ts";
import { lastingToast, toast } from "./toast.ts";

const WAITING =
  "Argon has not answered, so your change may or may not be made. Keep this page open while it finds out.";
const MOST_REPEATS = 3;

interface Change {
  readonly key: string;
  readonly sentAt: number;
  readonly wasOffline: boolean;
  readonly input: InputWatch;
  repeats: number;
}

/** The change that a form or a button has under way. It sends no other meanwhile. */
const underWay = new WeakMap<Element, Change>();

setWaitingNotice(() => lastingToast(WAITING));

function end(source: Element, problem?: string): void {
  underWay.get(source)?.input.stop();
  underWay.delete(source);
  if (problem) toast(problem, { error: true });
}

async function recover(exchange: Exchange, change: Change, ifNotReceived: string): Promise<void> {
  const source = exchange.requestConfig.elt;
  if (change.wasOffline) return end(source, NOT_REACHED);
  const { outcome } = await receiptFor(change.key, change.sentAt);
  if (outcome !== "answered") return end(source, outcome === "unknown" ? CANNOT_TELL : ifNotReceived);
  if (!source.isConnected || ++change.repeats > MOST_REPEATS) {
    return end(source, "Your change reached Argon. Load its page again to see the result.");
  }
  // A failure comes back here, through the listeners below.
  await repeat(exchange, { [RECEIPT_HEADER]: change.key }).catch(() => undefined);
}

/** Whether the reply is a proxy's or a fault's, which does not say what became of the change. */
function saysNothing(xhr: XMLHttpRequest): boolean {
  const code = xhr.getResponseHeader("Argon-Refusal");
  return code === "repeated" || (xhr.status >= 500 && code !== "unrecorded");
}

onHtmx("configRequest", ({ verb, headers }) => {
  if (verb !== "get") headers[RECEIPT_HEADER] ??= newReceiptKey();
});

onHtmx("beforeRequest", ({ requestConfig: { elt, headers } }, event) => {
  const [key, earlier] = [headers[RECEIPT_HEADER], underWay.get(elt)];
  if (!key || key === earlier?.key) return;
  if (earlier) return event.preventDefault();
  const wasOffline = !navigator.onLine;
  underWay.set(elt, { key, sentAt: Date.now(), wasOffline, input: watchInput(elt), repeats: 0 });
});

for (const failure of ["sendError", "sendAbort"] as const) {
  onHtmx(failure, (exchange) => {
    const change = underWay.get(exchange.requestConfig.elt);
    if (change) void recover(exchange, change, NOT_REACHED);
    else if (failure === "sendError") toast(NOT_REACHED, { error: true });
  });
}

// It captures on the window, to come before the listeners that show or mend a refusal.
addEventListener(
  "htmx:beforeSwap",
  (event) => {
    const exchange = (event as CustomEvent<Exchange>).detail;
    const { xhr, requestConfig } = exchange;
    const change = underWay.get(requestConfig.elt);
    if (!change) return;
    if (saysNothing(xhr)) {
      event.preventDefault();
      event.stopImmediatePropagation();
      void recover(exchange, change, `The server answered with error ${xhr.status}. Try again.`);
      return;
    }
    end(requestConfig.elt);
    if (change.input.isAltered && !xhr.getResponseHeader("Argon-Refusal")) warnOfLateInput();
  },
  { capture: true },
);
