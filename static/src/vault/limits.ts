// What the server takes for a whole entry, less room for padding. Each control in the editor has its own limit too.
import type { Content } from "../crypto/content.ts";
import { fileSize } from "./wording.ts";

const PARTS = [
  ["overview", "The title, username and websites", 63 * 1024],
  ["details", "The notes and other fields", 4.9 * 1024 * 1024],
] as const;

export function checkSizes(content: Content): void {
  for (const [part, name, most] of PARTS) {
    const { size } = new Blob([JSON.stringify(content[part])]);
    if (size > most)
      throw new Error(`${name} come to ${fileSize(size)} together. At most ${fileSize(most)} fit.`);
  }
}
