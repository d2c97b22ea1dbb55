/** An address as the server will store it, since signed statements must match it exactly. */
export function cleanAddress(typed: string): string {
  return typed.replace(/\s/g, "").toLowerCase();
}
