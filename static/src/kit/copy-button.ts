// <button data-copy="id of an input or of any element" data-label="Link" [data-secret]>
import { copy } from "./clipboard.ts";
import { delegate, find } from "./dom.ts";
import { reportingErrors } from "./toast.ts";

delegate(document, "click", "[data-copy]", ({ dataset }) => {
  const source = find(document, `[id="${dataset.copy}"]`);
  const text = "value" in source ? String(source.value) : source.textContent.trim();
  void reportingErrors(() => copy(text, dataset.label ?? "Text", "secret" in dataset));
});
