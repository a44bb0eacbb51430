/** Emits terms as WebAssembly: each once, into a local if it is wanted again. */
import type { Code } from '../wasm/code.ts';
import { LANES, type LaneMemory } from './lane-memory.ts';
import type { Term, TermType } from './terms.ts';

/** The function's parameter: the place of its group of seeds. */
export const GROUP = 0;

export class TermEmitter {
  /** The local that holds the address of the step's first input. */
  readonly inputs: number;
  private readonly type: TermType;
  private readonly usesLeft = new Map<Term, number>();
  private readonly locals = new Map<Term, number>();
  private readonly spareLocals: number[] = [];

  constructor(
    private readonly code: Code,
    private readonly memory: LaneMemory,
  ) {
    this.type = memory.type;
    this.inputs = code.local('i32');
  }

  /** Stores terms in words of state. Each new value waits on the stack until all the old ones have been read. */
  store(changes: readonly [address: number, value: Term][]): void {
    this.expect(changes.map(([, value]) => value));
    for (const [, value] of changes) {
      this.pushGroup();
      this.push(value);
    }
    for (const [address] of changes.toReversed()) this.code.access(`${this.type}.store`, address);
  }

  /** Leaves on the stack whether a condition holds for any seed. */
  test(condition: Term): void {
    this.expect([condition]);
    this.push(condition);
    if (this.type === 'v128') this.code.op('v128.any_true');
  }

  private expect(roots: Term[]): void {
    this.locals.clear();
    for (let term = roots.pop(); term; term = roots.pop()) {
      const uses = this.usesLeft.get(term) ?? 0;
      this.usesLeft.set(term, uses + 1);
      if (uses === 0 && 'operands' in term) roots.push(...term.operands);
    }
  }

  private pushGroup(): Code {
    return this.memory.groups > 1 ? this.code.get(GROUP) : this.code.i32(0);
  }

  private push(term: Term): void {
    const { code } = this;
    const usesLeft = this.usesLeft.get(term)! - 1;
    this.usesLeft.set(term, usesLeft);
    const local = this.locals.get(term);
    if (local !== undefined) {
      code.get(local);
      if (usesLeft === 0) this.spareLocals.push(local);
      return;
    }
    this.compute(term);
    if (usesLeft === 0 || term.kind === 'constant') return;
    this.locals.set(term, this.spareLocals.pop() ?? code.local(this.type));
    code.tee(this.locals.get(term)!);
  }

  private compute(term: Term): Code {
    const { code, memory } = this;
    const isVector = this.type === 'v128';
    if ('operands' in term) for (const operand of term.operands) this.push(operand);
    switch (term.kind) {
      case 'constant':
        // V8 takes several instructions to build a vector constant, and one to load it.
        return isVector ? code.i32(memory.readOnly(term.value)).access('v128.load') : code.i32(term.value);
      case 'state':
        return this.pushGroup().access(`${this.type}.load`, term.offset);
      case 'input':
        code.get(this.inputs).access('i32.load', 4 * term.index);
        return isVector ? code.op('i32x4.splat') : code;
      case 'apply':
        return code.op(term.opcode);
      case 'shift':
        return code.i32(term.bits).op(isVector ? 'i32x4.shr_u' : 'i32.shr_u');
      case 'lookUp':
        return this.lookUp(memory.readOnly(term.table));
    }
  }

  private lookUp(table: number): Code {
    const { code } = this;
    const entry = (): Code => code.i32(2).op('i32.shl').access('i32.load', table);
    if (this.type === 'i32') return entry();
    const indices = code.local('v128');
    code.tee(indices);
    for (let lane = 0; lane < LANES; lane++) {
      code.get(indices).lane('i32x4.extract_lane', lane);
      entry().lane('i32x4.replace_lane', lane);
    }
    return code;
  }
}
