// Reading and writing exports, and scoring passwords: each can take seconds, which must not freeze the page.
import type { ExportedVault } from "../export/exported.ts";
import type { Format } from "../export/formats.ts";
import { Locked, type ReadOptions } from "../import/reading.ts";

const JOBS = {
  async read(file: Blob, options: ReadOptions) {
    const { readExport } = await import("../import/read.ts");
    try {
      return await readExport(file, options);
    } catch (error) {
      if (error instanceof Locked) return { locked: error.message, takesKeyFile: error.takesKeyFile };
      throw error;
    }
  },

  async write(format: Format, vaults: ExportedVault[], password: string) {
    const { writeExport } = await import("../export/write.ts");
    return writeExport(format, vaults, password);
  },

  /** Each password comes with what a guesser would try first for it. */
  async score(passwords: [string, string[]][]) {
    const { estimator } = await import("../kit/estimator.ts");
    return new Map(
      passwords.map(([password, known], index) => {
        if (index % 50 === 0) postMessage({ fraction: index / passwords.length } satisfies Reply);
        return [password, estimator.check(password, known).score as number];
      }),
    );
  },
};

export type Jobs = typeof JOBS;
export type Reply = { fraction: number } | { result: unknown } | { failure: string };

self.onmessage = async ({ data: [name, ...values] }: MessageEvent<[keyof Jobs, ...never[]]>) => {
  try {
    const job: (...values: never[]) => Promise<unknown> = JOBS[name];
    postMessage({ result: await job(...values) } satisfies Reply);
  } catch (error) {
    postMessage({ failure: error instanceof Error ? error.message : String(error) } satisfies Reply);
  }
};
