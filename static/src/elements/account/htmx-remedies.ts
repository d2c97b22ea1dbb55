// An htmx request that was refused for want of the master password is sent again once that is given.
import { remedyFor } from "../../client/api.ts";
import type { Swap } from "../../kit/htmx.ts";
import { navigate } from "../../kit/navigation.ts";
import { repeat } from "../../kit/repeating.ts";
import { reportingErrors } from "../../kit/toast.ts";

// It captures, to come before the listener that shows a refusal.
addEventListener(
  "htmx:beforeSwap",
  (event) => {
    const swap = (event as CustomEvent<Swap>).detail;
    const remedy = remedyFor(swap.xhr.getResponseHeader("Argon-Refusal") ?? "");
    if (!remedy) return;
    event.preventDefault();
    event.stopPropagation();
    // After a redirect, the change is made and only the page that follows it was refused.
    const isMade = swap.xhr.getResponseHeader("Argon-Redirected") !== null;
    void reportingErrors(() => remedy().then(() => (isMade ? navigate(swap.xhr.responseURL) : repeat(swap))));
  },
  { capture: true },
);
