/** Finds the loops and dominators of a region, which WebAssembly's nested control flow needs. */
import type { RegionNode } from './region.ts';

export interface Shape {
  /** In reverse postorder. */
  readonly position: number;
  /** The nodes that it immediately dominates and that have several ways in, last first. */
  readonly joins: RegionNode[];
  /** The nodes of the loop that it heads, in order; empty if it heads none. */
  loop: RegionNode[];
}

function reversePostorder(entry: RegionNode): RegionNode[] {
  const seen = new Set<RegionNode>();
  const order: RegionNode[] = [];
  const visit = (node: RegionNode): void => {
    if (seen.has(node)) return;
    seen.add(node);
    node.successors.forEach(visit);
    order.push(node);
  };
  visit(entry);
  return order.reverse();
}

/** Removes any edge that would give a loop a second way in: control leaves the region there instead. */
export function findStructure(entry: RegionNode): Map<RegionNode, Shape> {
  const order = reversePostorder(entry);
  const shapes = new Map(
    order.map((node, position): [RegionNode, Shape] => [node, { position, joins: [], loop: [] }]),
  );
  const positionOf = (node: RegionNode): number => shapes.get(node)!.position;

  const dominator = [0];
  const commonDominator = (a: number, b: number): number =>
    a === b ? a : commonDominator(Math.min(a, b), dominator[Math.max(a, b)]);
  const forward: number[][] = order.map(() => []);
  const backward: number[][] = order.map(() => []);
  order.forEach((node, position) => {
    if (position > 0) dominator[position] = forward[position].reduce(commonDominator);
    if (forward[position].length > 1) shapes.get(order[dominator[position]])!.joins.unshift(node);
    for (const [address, successor] of node.successors) {
      const to = positionOf(successor);
      if (to > position) forward[to].push(position);
      else if (commonDominator(to, position) === to) backward[to].push(position);
      else node.successors.delete(address);
    }
  });

  order.forEach((node, header) => {
    if (backward[header].length === 0) return;
    const body = new Set([header, ...backward[header]]);
    for (const member of body) {
      if (member !== header)
        [...forward[member], ...backward[member]].forEach((earlier) => body.add(earlier));
    }
    shapes.get(node)!.loop = order.filter((_, position) => body.has(position));
  });
  return shapes;
}
