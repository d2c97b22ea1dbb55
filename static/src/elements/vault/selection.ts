import type { Item } from "./catalog.ts";

/** The row that the keyboard is on, and the rows that are ticked, among those that are listed. */
export class Selection {
  readonly ticked = new Set<string>();
  cursor: string | undefined;
  #listed: readonly Item[] = [];

  get index(): number {
    return this.cursor ? this.#listed.findIndex(({ entry }) => entry.id === this.cursor) : -1;
  }

  /** Nothing stays ticked out of sight, so an action never reaches a hidden entry. */
  limitTo(items: readonly Item[]): void {
    this.#listed = items;
    if (this.index < 0) this.cursor = undefined;
    if (!this.ticked.size) return;
    const listed = new Set(items.map(({ entry }) => entry.id));
    for (const id of this.ticked) if (!listed.has(id)) this.ticked.delete(id);
  }

  moveTo(index: number, extend = false): void {
    const from = Math.max(0, this.index);
    const to = Math.max(0, Math.min(index, this.#listed.length - 1));
    this.cursor = this.#listed[to]?.entry.id;
    if (extend) this.#tick(this.#listed.slice(Math.min(from, to), Math.max(from, to) + 1));
  }

  toggle(id = this.cursor): void {
    this.cursor = id;
    if (id && !this.ticked.delete(id)) this.ticked.add(id);
  }

  tickAll(): void {
    this.#tick(this.#listed);
  }

  #tick(items: readonly Item[]): void {
    for (const { entry } of items) this.ticked.add(entry.id);
  }
}
