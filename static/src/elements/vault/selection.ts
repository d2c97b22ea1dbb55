/** The row that the keyboard is on, and the rows that are ticked, among those that are listed. */
export class Selection {
  readonly ticked = new Set<string>();
  cursor: string | undefined;
  #ids: readonly string[] = [];

  get index(): number {
    return this.#ids.indexOf(this.cursor ?? "");
  }

  /** Nothing stays ticked out of sight, so an action never reaches a hidden entry. */
  limitTo(ids: readonly string[]): void {
    this.#ids = ids;
    if (this.index < 0) this.cursor = undefined;
    if (!this.ticked.size) return;
    const listed = new Set(ids);
    for (const id of this.ticked) if (!listed.has(id)) this.ticked.delete(id);
  }

  moveTo(index: number, extend = false): void {
    const from = Math.max(0, this.index);
    const to = Math.max(0, Math.min(index, this.#ids.length - 1));
    this.cursor = this.#ids[to];
    if (extend)
      for (const id of this.#ids.slice(Math.min(from, to), Math.max(from, to) + 1)) this.ticked.add(id);
  }

  toggle(id = this.cursor): void {
    this.cursor = id;
    if (id && !this.ticked.delete(id)) this.ticked.add(id);
  }

  tickAll(): void {
    for (const id of this.#ids) this.ticked.add(id);
  }
}
