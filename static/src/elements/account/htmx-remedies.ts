// An htmx request that was refused for want of the master password is sent again once that is given.
import { remedyFor } from "../../client/api.ts";
import type { Swap } from "../../kit/htmx.ts";
import { navigate } from "../../kit/navigation.ts";
import { reportingErrors } from "../../kit/toast.ts";

interface Refused extends Swap {
  requestConfig: Swap["requestConfig"] & { formData: FormData; triggeringEvent?: Event };
  pathInfo: { requestPath: string; finalRequestPath: string };
}

let repeating = false;

function repeat({ requestConfig, pathInfo, target }: Refused): Promise<void> {
  const { verb, elt, formData, triggeringEvent } = requestConfig;
  if (verb === "get" && target === document.body) return navigate(pathInfo.finalRequestPath);
  repeating = true;
  try {
    return htmx.ajax(verb, pathInfo.requestPath, { source: elt, event: triggeringEvent, values: formData });
  } finally {
    repeating = false;
  }
}

// Both listeners capture, to come before the kit's own.
addEventListener(
  "htmx:beforeSwap",
  (event) => {
    const swap = (event as CustomEvent<Refused>).detail;
    const remedy = remedyFor(swap.xhr.getResponseHeader("Argon-Refusal") ?? "");
    if (!remedy) return;
    event.preventDefault();
    event.stopPropagation();
    void reportingErrors(() => remedy().then(() => repeat(swap)));
  },
  { capture: true },
);

addEventListener(
  "htmx:confirm",
  (event) => {
    if (!repeating) return;
    // The user has answered this question already.
    event.preventDefault();
    event.stopPropagation();
    (event as CustomEvent).detail.issueRequest(true);
  },
  { capture: true },
);
