import { element } from "../../kit/dom.ts";

const SPARE_ROWS = 6;

/** Shows a long list of equally high rows by keeping only the visible ones in the page. */
export class VirtualList {
  readonly #viewport: HTMLElement;
  readonly #paint: (row: HTMLElement, index: number) => void;
  readonly #makeRow: () => HTMLElement;
  readonly #canvas = element("div", { className: "virtual-rows", role: "none" });
  #rows = new Map<number, HTMLElement>();
  #count = 0;
  #rowHeight = 0;
  // Kept, because asking the page for either makes it lay itself out.
  #top = 0;
  #height = 0;

  constructor(
    viewport: HTMLElement,
    makeRow: () => HTMLElement,
    paint: (row: HTMLElement, index: number) => void,
  ) {
    this.#viewport = viewport;
    this.#makeRow = makeRow;
    this.#paint = paint;
    viewport.replaceChildren(this.#canvas);
    viewport.addEventListener("scroll", () => this.#scrolled(), { passive: true });
    new ResizeObserver(() => this.#measure()).observe(viewport);
    this.#measure();
  }

  get rowsPerPage(): number {
    return Math.max(1, Math.floor(this.#height / this.#rowHeight));
  }

  /** Paints every visible row again. */
  show(count: number): void {
    this.#count = count;
    this.#canvas.style.height = `${count * this.#rowHeight}px`;
    this.#draw(true);
  }

  scrollTo(index: number): void {
    const top = index * this.#rowHeight;
    const least = top + this.#rowHeight - this.#viewport.clientHeight;
    this.#viewport.scrollTop = Math.min(top, Math.max(least, this.#viewport.scrollTop));
    this.#scrolled();
  }

  /** Goes to the top, for the next `show`. */
  rewind(): void {
    if (this.#top) this.#viewport.scrollTop = 0;
    this.#top = 0;
  }

  #scrolled(): void {
    this.#top = this.#viewport.scrollTop;
    this.#draw(false);
  }

  #measure(): void {
    this.#rowHeight = Number.parseFloat(getComputedStyle(this.#canvas).lineHeight) || 1;
    this.#top = this.#viewport.scrollTop;
    this.#height = this.#viewport.clientHeight;
    this.show(this.#count);
  }

  #draw(repaint: boolean): void {
    const lowest = Math.max(0, this.#count * this.#rowHeight - this.#height);
    const top = Math.floor(Math.min(this.#top, lowest) / this.#rowHeight);
    const first = Math.max(0, top - SPARE_ROWS);
    const end = Math.min(this.#count, top + this.rowsPerPage + SPARE_ROWS);
    const earlier = this.#rows;
    this.#rows = new Map();
    // Rows that stay are not moved: a click that has begun on one must still end on it.
    for (const [index, row] of earlier) if (index < first || index >= end) row.remove();
    let previous: HTMLElement | undefined;
    for (let index = first; index < end; index++) {
      const row = earlier.get(index) ?? this.#makeRow();
      if (repaint || !earlier.has(index)) this.#paint(row, index);
      if (!earlier.has(index)) previous ? previous.after(row) : this.#canvas.prepend(row);
      row.style.top = `${index * this.#rowHeight}px`;
      this.#rows.set(index, row);
      previous = row;
    }
  }
}
