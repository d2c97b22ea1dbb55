const HOST = /^(?:[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)+|localhost)(?::\d+)?(?:[/?#]|$)/u;

/** Where a website leads: only ever to http or https. A bare host name is taken for https. */
export function webAddress(text: string): URL | undefined {
  const typed = text.trim();
  const address = HOST.test(typed) ? `https://${typed}` : typed;
  return /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
}
