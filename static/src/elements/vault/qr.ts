// Reads a QR code from an image. It is loaded on demand.
import jsQR from "jsqr";

/** A photo often reads only when scaled down, and a small code in a screenshot only when it is not. */
const LONGEST_SIDES = [1000, 3000];
const MARGIN = 16;

function scan(bitmap: ImageBitmap, longestSide: number): string | undefined {
  const scale = Math.min(1, longestSide / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [Math.ceil(bitmap.width * scale), Math.ceil(bitmap.height * scale)];
  const canvas = new OffscreenCanvas(width + 2 * MARGIN, height + 2 * MARGIN);
  const context = canvas.getContext("2d");
  if (!context) return undefined;
  // White stands in for a transparent background, and for a border that was cropped away.
  context.fillStyle = "white";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(bitmap, MARGIN, MARGIN, width, height);
  const pixels = context.getImageData(0, 0, canvas.width, canvas.height);
  return jsQR(pixels.data, pixels.width, pixels.height)?.data;
}

export async function readQrCode(image: Blob): Promise<string> {
  const bitmap = await createImageBitmap(image).catch(() => {
    throw new Error("This image can’t be read. Use a PNG or a JPEG.");
  });
  for (const side of LONGEST_SIDES) {
    const text = scan(bitmap, side);
    if (text) return text;
  }
  throw new Error("There is no QR code in this image. Try a sharper or closer picture.");
}
