// Stretches one master password away from the page's thread. The page then ends the worker, which frees its memory.
import { type Stretching, stretch } from "../crypto/password.ts";
import { loadSodium } from "../platform/lazy-sodium.ts";

export interface StretchRequest {
  readonly password: string;
  readonly stretching: Stretching;
}

addEventListener("message", ({ data }: MessageEvent<StretchRequest>) => {
  loadSodium()
    .then(() => postMessage(stretch(data.password, data.stretching)))
    .catch(reportError);
});
