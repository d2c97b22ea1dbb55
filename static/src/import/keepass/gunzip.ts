import { Gunzip } from "fflate";
import { concat } from "../../crypto/bytes.ts";
import { checkSize, LIMITS } from "../limits.ts";

// Deflate grows data about a thousandfold at most, so no step overshoots the limit by much.
const STEP_BYTES = 16_384;

/** Unpacks the parts of one file, up to a limit for all of them together. */
export class Unpacker {
  private total = 0;

  gunzip(packed: Uint8Array): Uint8Array<ArrayBuffer> {
    const declared = new DataView(packed.buffer, packed.byteOffset).getUint32(packed.length - 4, true);
    checkSize("Unpacked, the database", this.total + declared, LIMITS.unpackedBytes);
    const parts: Uint8Array[] = [];
    const stream = new Gunzip((part) => {
      this.total += part.length;
      checkSize("Unpacked, the database", this.total, LIMITS.unpackedBytes);
      parts.push(part);
    });
    for (let at = 0; at < packed.length; at += STEP_BYTES) {
      stream.push(packed.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= packed.length);
    }
    return concat(...parts);
  }
}
