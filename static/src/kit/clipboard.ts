import { toast } from "./toast.ts";

const CLEAR_AFTER_SECONDS = 30;

let timer: number | undefined;
let due = false;

/** Browsers let only a focused page write to the clipboard, so clearing may have to wait for focus. */
async function clearIfDue(): Promise<void> {
  if (!due) return;
  due = await navigator.clipboard.writeText("").then(
    () => false,
    () => true,
  );
}

function forget(): void {
  clearTimeout(timer);
  due = false;
}

/** Copies text and says so. Text that is still on its way is given as a promise, which Safari requires. */
export async function copy(text: string | Promise<string>, label: string, secret = false): Promise<void> {
  const write =
    typeof text === "string"
      ? navigator.clipboard.writeText(text)
      : navigator.clipboard.write([new ClipboardItem({ "text/plain": text })]);
  const written = write.then(
    () => true,
    () => false,
  );
  await text;
  if (!(await written)) throw new Error("The browser refused access to the clipboard. Copy it by hand.");
  forget();
  toast(secret ? `${label} copied. It clears in ${CLEAR_AFTER_SECONDS} seconds.` : `${label} copied.`);
  if (!secret) return;
  timer = setTimeout(() => {
    due = true;
    void clearIfDue();
  }, CLEAR_AFTER_SECONDS * 1000);
}

addEventListener("focus", clearIfDue);
addEventListener("pointerup", clearIfDue);
// What someone copies by hand has replaced the secret, and is theirs to keep.
addEventListener("copy", forget);
addEventListener("cut", forget);
