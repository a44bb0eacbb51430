/** Numbers the distinct states of a machine. */
export class States {
  /** In all, over every state kept. */
  words = 0;
  private readonly all: Float64Array[] = [];
  private readonly byHash = new Map<number, number[]>();

  get(id: number): number[] {
    return Array.from(this.all[id]);
  }

  idOf(state: readonly number[]): number {
    let hash = 0;
    for (const word of state) hash = (Math.imul(hash, 0x01000193) ^ (hash >>> 15) ^ word) | 0;
    const candidates = this.byHash.get(hash >> 1) ?? [];
    const isSame = (kept: Float64Array): boolean =>
      kept.length === state.length && state.every((word, index) => word === kept[index]);
    const known = candidates.find((id) => isSame(this.all[id]));
    if (known !== undefined) return known;
    this.byHash.set(hash >> 1, [...candidates, this.all.length]);
    this.words += state.length;
    return this.all.push(Float64Array.from(state)) - 1;
  }
}
