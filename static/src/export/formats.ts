export const FORMATS = {
  archive: { extension: "argon", encrypted: true, files: true, history: true },
  kdbx: { extension: "kdbx", encrypted: true, files: true, history: true },
  bitwarden: { extension: "json", encrypted: false, files: false, history: true },
  csv: { extension: "csv", encrypted: false, files: false, history: false },
} as const;

export type Format = keyof typeof FORMATS;
