/** The algebra for generated code. Instead of computing, it builds expressions. */
import type { Opcode } from '../wasm/opcodes.ts';
import { numbers, type Words } from './dice.ts';

/** A term has a 32-bit value for each of four seeds, or for just one, which plain integer code does faster. */
export type TermType = 'v128' | 'i32';

export type Term = { readonly id: number } & (
  | { readonly kind: 'constant'; readonly value: number }
  /** A word of the seeds' own state, by its offset. */
  | { readonly kind: 'state'; readonly offset: number }
  /** One of the step's inputs, the same for every seed. */
  | { readonly kind: 'input'; readonly index: number }
  | { readonly kind: 'apply'; readonly opcode: Opcode; readonly operands: readonly Term[] }
  | { readonly kind: 'shift'; readonly bits: number; readonly operands: readonly [Term] }
  | { readonly kind: 'lookUp'; readonly table: Int32Array; readonly operands: readonly [Term] }
);

type Unnumbered<Node> = Node extends unknown ? Omit<Node, 'id'> : never;
type Binary = (a: Term, b: Term) => Term;

export const isConstant = (term: Term, value: number): boolean =>
  term.kind === 'constant' && term.value === value;

export interface TermWords extends Words<Term> {
  state(offset: number): Term;
  inputAt(index: number): Term;
}

/** Equal expressions are made once, and whatever is known in advance is folded away. */
export function termWords(type: TermType): TermWords {
  const isVector = type === 'v128';
  const shape = isVector ? 'i32x4' : 'i32';
  const made = new Map<string | number, Term>();
  const make = (key: string | number, node: Unnumbered<Term>): Term => {
    let term = made.get(key);
    if (!term) made.set(key, (term = Object.assign(node, { id: made.size })));
    return term;
  };
  const constant = (value: number): Term => make(value | 0, { kind: 'constant', value: value | 0 });
  const apply = (opcode: Opcode, ...operands: Term[]): Term =>
    make(`${opcode} ${operands[0].id} ${operands[1].id} ${operands[2]?.id}`, {
      kind: 'apply',
      opcode,
      operands,
    });
  const using =
    (opcode: Opcode): Binary =>
    (a, b) =>
      apply(opcode, a, b);
  const binary =
    (
      fold: (a: number, b: number) => number,
      build: Binary,
      simplify?: (a: Term, b: Term) => Term | false,
    ): Binary =>
    (a, b) =>
      a.kind === 'constant' && b.kind === 'constant'
        ? constant(fold(a.value, b.value))
        : simplify?.(a, b) || build(a, b);

  const less = binary(numbers.less, using(`${shape}.lt_s`), (a, b) => a === b && constant(0));
  function choose(condition: Term, ifTrue: Term, ifFalse: Term): Term {
    if (condition.kind === 'constant' || ifTrue === ifFalse)
      return isConstant(condition, 0) ? ifFalse : ifTrue;
    if (!isVector) return apply('select', ifTrue, ifFalse, condition);
    // A lane in which a comparison holds is all ones.
    if (isConstant(ifFalse, 0)) return apply('v128.and', ifTrue, condition);
    return apply('v128.bitselect', ifTrue, ifFalse, condition);
  }
  const max: Binary = isVector ? using('i32x4.max_s') : (a, b) => choose(less(a, b), b, a);
  const min: Binary = isVector ? using('i32x4.min_s') : (a, b) => choose(less(a, b), a, b);
  return {
    constant,
    state: (offset) => make(`state ${offset}`, { kind: 'state', offset }),
    inputAt: (index) => make(`input ${index}`, { kind: 'input', index }),
    plus: binary(numbers.plus, using(`${shape}.add`), (a, b) =>
      isConstant(a, 0) ? b : isConstant(b, 0) && a,
    ),
    minus: binary(numbers.minus, using(`${shape}.sub`), (a, b) =>
      a === b ? constant(0) : isConstant(b, 0) && a,
    ),
    max: binary(numbers.max, max, (a, b) => a === b && a),
    min: binary(numbers.min, min, (a, b) => a === b && a),
    less,
    equal: binary(numbers.equal, using(`${shape}.eq`)),
    choose,
    times: binary(numbers.times, using(`${shape}.mul`), (a, b) => isConstant(b, 1) && a),
    xor: binary(numbers.xor, using(`${type}.xor`)),
    shiftRight: (a, bits) => make(`${a.id} >> ${bits}`, { kind: 'shift', bits, operands: [a] }),
    lookUp: (table, index) => make(`table ${made.size}`, { kind: 'lookUp', table, operands: [index] }),
  };
}
