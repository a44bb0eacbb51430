/** Questions about IR: what it reads, writes and accesses. */
import type { Instruction } from './instruction.ts';
import type { AccessSize, Effect, Expression, Register } from './ir.ts';

export const operandsOf = (expression: Expression): readonly Expression[] =>
  'operands' in expression ? expression.operands : [];

/** The expressions that an effect evaluates. */
export function inputsOf(effect: Effect): readonly Expression[] {
  const condition = 'condition' in effect && effect.condition ? [effect.condition] : [];
  switch (effect.kind) {
    case 'set':
    case 'discard':
      return [effect.value];
    case 'store':
      return [effect.address, effect.value, ...condition];
    case 'jump':
      return [effect.target, ...condition];
    case 'trap':
      return typeof effect.detail === 'object' ? [effect.detail, ...condition] : condition;
    case 'system':
      return effect.reads;
  }
}

/** What an instruction evaluates, its guard first. This runs for every word decoded, and `flatMap` is slow. */
export function rootsOf({ guard, effects }: Pick<Instruction, 'guard' | 'effects'>): Expression[] {
  const roots = guard ? [guard] : [];
  for (const effect of effects) roots.push(...inputsOf(effect));
  return roots;
}

/** Every node under the roots, each after its operands, with how many times it is used. */
export function countUses(roots: readonly Expression[]): Map<Expression, number> {
  const uses = new Map<Expression, number>();
  const visit = (expression: Expression): void => {
    const earlier = uses.get(expression) ?? 0;
    if (earlier === 0) operandsOf(expression).forEach(visit);
    uses.set(expression, earlier + 1);
  };
  roots.forEach(visit);
  return uses;
}

/** An instruction has few nodes, so searching a list is quicker than keeping a set. */
function addNodes(roots: readonly Expression[], nodes: Expression[]): Expression[] {
  for (const root of roots) {
    if (nodes.includes(root)) continue;
    if ('operands' in root) addNodes(root.operands, nodes);
    nodes.push(root);
  }
  return nodes;
}

/** Each once, after its operands. */
export const nodesOf = (roots: readonly Expression[]): Expression[] => addNodes(roots, []);

export const registersIn = (roots: readonly Expression[]): Register[] =>
  nodesOf(roots).filter((node) => node.kind === 'register');

export function registersWrittenBy(effects: readonly Effect[]): Register[] {
  const written: Register[] = [];
  for (const effect of effects) {
    if (effect.kind === 'set') written.push(effect.register);
    if (effect.kind === 'system') written.push(...effect.writes);
  }
  return written;
}

export interface Access {
  readonly address: Expression;
  readonly bytes: AccessSize;
  readonly isStore: boolean;
}

const NO_ACCESSES: readonly Access[] = [];

/** Loads first, then stores, each in the order written. */
export function accessesOf(effects: readonly Effect[]): readonly Access[] {
  let accesses = NO_ACCESSES;
  for (const node of nodesOf(rootsOf({ guard: undefined, effects }))) {
    if (node.kind === 'load')
      accesses = accesses.concat({ address: node.operands[0], bytes: node.bytes, isStore: false });
  }
  for (const effect of effects) {
    if (effect.kind === 'store')
      accesses = accesses.concat({ address: effect.address, bytes: effect.bytes, isStore: true });
  }
  return accesses;
}

/** The address that an expression always has, if it is a constant that fits in 32 bits. */
export function fixedAddress(expression: Expression): number | undefined {
  if (expression.kind !== 'constant') return undefined;
  if (typeof expression.value === 'number') return expression.value >>> 0;
  return expression.value >> 32n === 0n ? Number(expression.value) : undefined;
}
