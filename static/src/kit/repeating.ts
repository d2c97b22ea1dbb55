// Sends an htmx request again, with the values that it had and without asking its question again.
import type { Exchange } from "./htmx.ts";
import { navigate } from "./navigation.ts";

let repeating = false;

export function repeat(
  { requestConfig, pathInfo, target }: Exchange,
  headers: Record<string, string> = {},
): Promise<void> {
  const { verb, elt: source, formData: values, triggeringEvent: event } = requestConfig;
  if (verb === "get" && target === document.body) return navigate(pathInfo.finalRequestPath);
  const skippedChecks = source.hasAttribute("novalidate");
  repeating = true;
  // The values were valid, whatever the form holds by now.
  source.toggleAttribute("novalidate", true);
  try {
    return htmx.ajax(verb, pathInfo.requestPath, { source, event, values, headers });
  } finally {
    repeating = false;
    source.toggleAttribute("novalidate", skippedChecks);
  }
}

// It captures, to come before the listener that asks.
addEventListener(
  "htmx:confirm",
  (event) => {
    if (!repeating) return;
    event.preventDefault();
    event.stopPropagation();
    (event as CustomEvent).detail.issueRequest(true);
  },
  { capture: true },
);
