import { unzipSync } from "fflate";
import type { Attachment } from "./item.ts";
import { checkSize, LIMITS } from "./limits.ts";
import { Refusal } from "./reading.ts";

const CLUTTER = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$)|\/$/;

export function attachment(name: string, bytes: Uint8Array): Attachment {
  return {
    name,
    mediaType: "application/octet-stream",
    content: new Blob([bytes as Uint8Array<ArrayBuffer>]),
  };
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** A zip's members. Readers take what they use, so that the rest can be reported. */
export class Members {
  constructor(private readonly files = new Map<string, Uint8Array>()) {}

  static unzip(bytes: Uint8Array): Members {
    try {
      // Nothing is unpacked in the first pass, and in the second no member grows past its declared size.
      let total = 0;
      unzipSync(bytes, {
        filter({ originalSize, size }) {
          total += Math.max(originalSize, size);
          return false;
        },
      });
      checkSize("Unpacked, the zip", total, LIMITS.unpackedBytes);
      const files = Object.entries(unzipSync(bytes));
      const named = files.map(([path, content]) => [path.replaceAll("\\", "/"), content] as const);
      return new Members(new Map(named.filter(([path]) => !CLUTTER.test(path))));
    } catch (error) {
      if (error instanceof Refusal) throw error;
      throw new Refusal(
        "The zip is damaged, cut short or protected by a password. Export it again, or unpack it first.",
      );
    }
  }

  paths(): string[] {
    return [...this.files.keys()];
  }

  take(path: string): Uint8Array {
    const content = this.files.get(path) ?? new Uint8Array();
    this.files.delete(path);
    return content;
  }

  attach(wanted: (path: string) => boolean): Attachment[] {
    return this.paths()
      .filter(wanted)
      .map((path) => attachment(baseName(path), this.take(path)));
  }
}
