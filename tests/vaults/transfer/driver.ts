// Answers one JSON request per line, so that a thousand examples need only one Node.js.
import { createInterface } from "node:readline";
import { writeExport } from "../../../static/src/export/write.ts";
import { readExport } from "../../../static/src/import/read.ts";
import { Refusal } from "../../../static/src/import/reading.ts";

const FUNCTIONS: Record<string, (...values: never[]) => unknown> = { readExport, writeExport };

async function withBytes(value: unknown): Promise<unknown> {
  if (value instanceof Blob) return { bytes: Buffer.from(await value.arrayBuffer()).toString("base64") };
  if (Array.isArray(value)) return Promise.all(value.map(withBytes));
  if (typeof value !== "object" || value === null) return value;
  const members = Object.entries(value).map(async ([name, member]) => [name, await withBytes(member)]);
  return Object.fromEntries(await Promise.all(members));
}

async function answer(line: string): Promise<unknown> {
  const [name, ...values]: [string, ...never[]] = JSON.parse(line, (_, value) =>
    typeof value?.bytes === "string" ? new Blob([Buffer.from(value.bytes, "base64")]) : value,
  );
  try {
    return { result: await withBytes(await FUNCTIONS[name]?.(...values)) };
  } catch (error) {
    return error instanceof Refusal ? { refusal: error.message } : { crash: (error as Error).stack };
  }
}

async function main(): Promise<void> {
  for await (const line of createInterface(process.stdin)) console.log(JSON.stringify(await answer(line)));
}

void main();
