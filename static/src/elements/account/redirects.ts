/** Where to go after signing in: the `next` of the address, if it is a page of this server. */
export function nextPage(): string {
  const next = URL.parse(new URLSearchParams(location.search).get("next") ?? "/", location.origin);
  if (next?.origin !== location.origin) return "/";
  // A redirect to this page has carried the wanted page's fragment along.
  next.hash ||= location.hash;
  return next.href;
}

/** Leaves the page. It never resolves, so that a form stays busy until the next page shows. */
export function leaveFor(url: string): Promise<never> {
  location.replace(url);
  return new Promise(() => {});
}

/** Loads the whole page again. Like `leaveFor`, it never resolves. */
export function loadAgain(): Promise<never> {
  location.reload();
  return new Promise(() => {});
}

export function withNext(path: string, next = location.pathname + location.search): string {
  return next === "/" ? path : `${path}?${new URLSearchParams({ next })}`;
}
