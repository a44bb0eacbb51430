/** Decides which instructions are certainly code. Everything else stays as it is. */
import range from 'lodash/range.js';
import type { Instruction } from '../../../isa/instruction.ts';
import { ILLEGAL } from '../../../isa/table.ts';
import type { Flow } from './flow.ts';
import { Functions } from './functions.ts';
import { following, isCall, mayFallThrough, mayNotComeBack, type Program } from './program.ts';
import type { Survey } from './survey.ts';
import { lowWordOf } from './values.ts';

/** Why an address is thought to begin code. */
type Claim =
  /** A root, or where a proved instruction goes. */
  | 'target'
  /** It follows a branch, call or trap. That may never come back, and then data may follow instead. */
  | 'successor'
  /** A jump table holds it, but the table's length is a guess. */
  | 'case';

export class Proof {
  /** By address. */
  readonly code = new Map<number, Instruction>();
  /** The bytes among the code that are known to be data. */
  readonly data: ReadonlySet<number>;
  readonly functionStarts: Set<number>;
  private readonly covered = new Set<number>();
  private readonly taken: ReadonlySet<number>;
  private readonly declared: Functions;
  private claims: [address: number, claim: Claim][];

  constructor(
    private readonly program: Program,
    survey: Survey,
    private readonly flow: Flow,
  ) {
    const declaredData = program.declaredData.flatMap(({ start, end }) => range(start, end));
    this.data = new Set([...declaredData, ...flow.interpreter.accessedCode, ...flow.tableBytes]);
    const pointers = [...survey.pointers].filter(([, places]) => places.some((place) => !flow.covers(place)));
    this.taken = new Set([
      ...pointers.map(([address]) => address),
      ...survey.interpreter.references,
      ...flow.interpreter.references,
    ]);
    this.declared = new Functions(program, []);
    this.functionStarts = new Set(flow.roots);
    this.claims = [...flow.roots].map((address) => [address, 'target']);
    // A claim that fails may hold once the code around it is proved.
    for (let proved = -1; proved < this.code.size;) {
      proved = this.code.size;
      const failed: typeof this.claims = [];
      for (const claim of this.claims) if (!this.prove(...claim)) failed.push(claim);
      this.claims = failed;
    }
  }

  covers(address: number): boolean {
    return this.covered.has(address - (address % this.program.isa.alignment));
  }

  private prove(start: number, claim: Claim): boolean {
    if (this.code.has(start)) return true;
    const run = claim === 'case' && !this.adjoinsCode(start) ? undefined : this.runFrom(start);
    if (!run || run.some((it) => this.touches(it, this.data))) return false;
    // Data matters only if something refers to it.
    if (claim === 'successor' && run.some((it) => this.touches(it, this.taken))) return false;
    for (const instruction of run) {
      const { address, size } = instruction;
      this.code.set(address, instruction);
      for (let at = address; at < address + size; at += this.program.isa.alignment) this.covered.add(at);
      if (instruction.transfer || mayNotComeBack(instruction)) this.claimExits(instruction);
    }
    return true;
  }

  /** The instructions up to where control may leave. Undefined unless they all make sense. */
  private runFrom(start: number): Instruction[] | undefined {
    const run: Instruction[] = [];
    let end = Infinity;
    for (let address = start; address < end && !this.code.has(address);) {
      const instruction = this.program.instructionAt(address);
      if (!instruction || instruction.name === ILLEGAL || !this.flow.reached.has(instruction))
        return undefined;
      run.push(instruction);
      if (instruction.transfer || mayNotComeBack(instruction)) end = Math.min(end, following(instruction));
      address += instruction.size;
    }
    return run;
  }

  private touches({ address, size }: Instruction, bytes: ReadonlySet<number>): boolean {
    for (let at = address; at < address + size; at++) if (bytes.has(at)) return true;
    return false;
  }

  private adjoinsCode(address: number): boolean {
    const isDeclared = this.declared.declaredAround(address) !== undefined;
    return isDeclared || this.covers(address - 1) || this.data.has(address - 1);
  }

  private claimExits(instruction: Instruction): void {
    const { claims } = this;
    const jump = this.flow.jumps.get(instruction);
    const calls = jump?.isCall ?? isCall(instruction);
    const next = following(instruction);
    // Where the caller sets the link register by hand, that is what takes the address.
    if (calls && !isCall(instruction)) claims.push([next, 'case']);
    else if (calls || mayFallThrough(instruction)) claims.push([next, 'successor']);

    const direct = instruction.transfer?.target;
    const facts = jump?.targets ?? [];
    const isFixed = facts.every((fact) => fact.kind === 'constant');
    const fixed = isFixed ? facts.map(({ value }) => lowWordOf(value)) : [];
    for (const target of direct === undefined ? fixed : [direct]) {
      claims.push([target, 'target']);
      if (calls) this.functionStarts.add(target);
    }
    for (const address of jump?.cases ?? []) claims.push([address, 'case']);
    // Only a symbol can vouch for a label: any taken address near a tail call looks like one.
    for (const label of jump?.labels ?? [])
      if (this.declared.declaredAround(label)) claims.push([label, 'case']);
  }
}
