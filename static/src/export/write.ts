import { writeArchive } from "./archive.ts";
import { writeBitwarden } from "./bitwarden.ts";
import { writeCsv } from "./csv.ts";
import type { ExportedVault, Written } from "./exported.ts";
import type { Format } from "./formats.ts";

export async function writeExport(
  format: Format,
  vaults: ExportedVault[],
  password: string,
): Promise<Written> {
  if (format === "archive") return writeArchive(vaults, password);
  if (format === "kdbx") return (await import("./kdbx.ts")).writeKdbx(vaults, password);
  return format === "csv" ? writeCsv(vaults) : writeBitwarden(vaults);
}
