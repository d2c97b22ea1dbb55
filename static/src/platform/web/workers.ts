import { checkStretching, type Stretching } from "../../crypto/password.ts";
import type { StretchRequest } from "../../workers/argon2.ts";

/** The address of a worker's script. Workers are built beside the page's script, wherever static files are served from. */
export function workerAddress(name: string): URL {
  const main = document.querySelector<HTMLScriptElement>('script[type="module"][src]');
  return new URL(`workers/${name}.js`, main?.src);
}

export async function stretchInWorker(password: string, stretching: Stretching): Promise<Uint8Array> {
  checkStretching(stretching);
  const worker = new Worker(workerAddress("argon2"), { type: "module" });
  try {
    return await new Promise((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<Uint8Array>) => resolve(data);
      worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error("Your password could not be processed. Check your connection and free memory."));
      };
      worker.postMessage({ password, stretching } satisfies StretchRequest);
    });
  } finally {
    worker.terminate();
  }
}
