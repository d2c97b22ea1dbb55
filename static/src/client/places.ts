// How callers name vaults, folders and entries.

export interface Place {
  readonly vault: string;
  readonly folder?: string | null;
}

export interface Resource {
  /** "vault" stands for personal vaults too. */
  readonly kind: "vault" | "folder" | "entry";
  readonly id: string;
}

/** Told how much of a long task is done, from 0 to 1. */
export type Progress = (fraction: number) => void;
