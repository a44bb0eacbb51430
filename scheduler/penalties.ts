/** How likely an order is to stall a micronet (Sotelo-Salazar 2003). A penalty belongs to the producer. */
import type { Node, Order } from './graph.ts';
import type { Target } from './target.ts';

export const penalties = {
  /** Table 5.1: the consumer comes next. */
  consecutive: { load: 3, branch: 2, other: 1 },
  /** Table 5.1: one instruction lies between a load and its consumer. */
  loadNextButOne: 1,
  /** Algorithm 5.4: the nearest consumer is 2, 3 or 4 places on. */
  nearMiss: [3, 2, 1],
  /** Algorithm 5.2: the next instruction finds every unit of its class just taken. */
  resource: { memory: 3, other: 1 },
} as const;

export interface Penalty {
  at(order: Order, position: number): number;
  /** The values that it takes besides zero, worst first. */
  readonly levels: readonly number[];
  /** How many places before and after a position can affect it. */
  readonly behind: number;
  readonly ahead: number;
}

/** The penalty if `next` directly follows `node`. */
export function interlock(node: Node, next: Node): number {
  if (!node.consumers.includes(next)) return 0;
  if (node.loadConsumers.includes(next)) return penalties.consecutive.load;
  return next.instruction.transfer ? penalties.consecutive.branch : penalties.consecutive.other;
}

export const consecutive: Penalty = {
  at: (order, position) => interlock(order[position], order[position + 1]),
  levels: Object.values(penalties.consecutive),
  behind: 0,
  ahead: 1,
};

export const loadNextButOne: Penalty = {
  at: (order, position) =>
    order[position].loadConsumers.includes(order[position + 2]) ? penalties.loadNextButOne : 0,
  levels: [penalties.loadNextButOne],
  behind: 0,
  ahead: 2,
};

export const nearMiss: Penalty = {
  at(order, position) {
    const { consumers } = order[position];
    if (consumers.includes(order[position + 1])) return 0;
    return penalties.nearMiss.find((_, between) => consumers.includes(order[position + 2 + between])) ?? 0;
  },
  levels: penalties.nearMiss,
  behind: 0,
  ahead: penalties.nearMiss.length + 1,
};

export const resource = ({ units }: Target): Penalty => ({
  at(order, position) {
    const wanted = order.at(position + 1)?.unitClass;
    if (!wanted) return 0;
    for (let back = 0; back < units[wanted]; back++) {
      if (back > position || order[position - back].unitClass !== wanted) return 0;
    }
    return wanted === 'memory' ? penalties.resource.memory : penalties.resource.other;
  },
  levels: Object.values(penalties.resource),
  behind: Math.max(...Object.values(units)) - 1,
  ahead: 1,
});

/** The sum over the positions from `first` to `last` that exist. */
export function total(penalty: Penalty, order: Order, first = 0, last = order.length): number {
  let sum = 0;
  const end = Math.min(last + 1, order.length);
  for (let position = Math.max(0, first); position < end; position++) sum += penalty.at(order, position);
  return sum;
}

/** The thesis's penalty measure of an order. */
export const measure = (order: Order): number => total(consecutive, order) + total(loadNextButOne, order);

/** What the node at a position adds to the total, against the same order without it. */
export function contribution(penalty: Penalty, order: Node[], position: number): number {
  const [first, last] = [position - penalty.ahead, position + penalty.behind];
  const withIt = total(penalty, order, first, last);
  const [node] = order.splice(position, 1);
  const without = total(penalty, order, first, last - 1);
  order.splice(position, 0, node);
  return withIt - without;
}
