/** Puts spans, which are in order of their starts, into as few lanes as keep them from overlapping. */
export function inLanes<Item extends { readonly from: number; readonly to: number }>(
  spans: readonly Item[],
): Item[][] {
  const lanes: Item[][] = [];
  for (const span of spans) {
    const free = lanes.find((lane) => lane[lane.length - 1].to <= span.from);
    if (free) free.push(span);
    else lanes.push([span]);
  }
  return lanes;
}
