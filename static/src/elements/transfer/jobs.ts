import type { Progress } from "../../client/places.ts";
import { workerAddress } from "../../platform/web/workers.ts";
import type { Jobs, Reply } from "../../workers/transfer.ts";

/** The worker lives for one job, so nothing that it has seen stays in memory. */
export async function runJob<Name extends keyof Jobs>(
  name: Name,
  values: Parameters<Jobs[Name]>,
  signal: AbortSignal,
  progress?: Progress,
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  signal.throwIfAborted();
  const worker = new Worker(workerAddress("transfer"), { type: "module" });
  try {
    return await new Promise<Awaited<ReturnType<Jobs[Name]>>>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason));
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if ("fraction" in data) progress?.(data.fraction);
        else if ("failure" in data) reject(new Error(data.failure));
        else resolve(data.result as Awaited<ReturnType<Jobs[Name]>>);
      };
      worker.onerror = (event) => {
        event.preventDefault();
        reject(new Error("The work could not be done. Check your connection and free memory."));
      };
      worker.postMessage([name, ...values]);
    });
  } finally {
    worker.terminate();
  }
}
