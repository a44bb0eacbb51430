/** A queue of numbers in a ring that grows. */
export class Queue {
  length = 0;
  /** The greatest length so far. */
  peak = 0;
  private cells = new Float64Array(4);
  private head = 0;

  at(index: number): number {
    return this.cells[(this.head + index) & (this.cells.length - 1)];
  }

  set(index: number, value: number): void {
    this.cells[(this.head + index) & (this.cells.length - 1)] = value;
  }

  push(value: number): void {
    if (this.length === this.cells.length) this.grow();
    this.set(this.length++, value);
    if (this.length > this.peak) this.peak = this.length;
  }

  /** It must not be empty. */
  shift(): number {
    const first = this.cells[this.head];
    this.head = (this.head + 1) & (this.cells.length - 1);
    this.length--;
    return first;
  }

  first(most: number): number[] {
    return Array.from({ length: Math.min(most, this.length) }, (_, index) => this.at(index));
  }

  private grow(): void {
    const cells = new Float64Array(2 * this.cells.length);
    cells.set(this.cells.subarray(this.head));
    cells.set(this.cells.subarray(0, this.head), this.cells.length - this.head);
    [this.cells, this.head] = [cells, 0];
  }
}
