/** Times a recurrence for several seeds at once. Hot steps run as generated SIMD; the others are walked. */
import type { Cell, Recurrence } from '../machines/recurrence.ts';
import { Code } from '../wasm/code.ts';
import { instantiate, type Signature, type WasmFunction } from '../wasm/module.ts';
import { keysOf } from './dice.ts';
import { emitStep, type LaneSetting } from './emit-step.ts';
import { LaneMemory, LANES, VECTOR_BYTES } from './lane-memory.ts';
import type { Ledger } from './ledger.ts';
import type { Plans } from './plans.ts';
import type { Chunk, Runner, Seed } from './runner.ts';
import { Walker } from './walker.ts';

/** Walking a step this often, over all seeds, costs about as much as compiling it. */
const HOT_AFTER = 400;
const MOST_FUNCTIONS = 2 ** 13;
/** Longer steps would take V8 too long to compile. */
const MOST_SLOTS = 256;

const STEP: Signature = { parameters: ['i32'], results: ['i32'] };
const DISPATCHER: Signature = { parameters: ['i32', 'i32', 'i32'], results: ['i32'] };

/** How far time may go between rebases, and in one step, so that no time or sum leaves 31 bits. */
export const spanOf = ({ accounts }: Ledger): number =>
  Math.floor(2 ** 30 / Math.max(2, ...accounts.map(({ units }) => units)));

/** Runs steps until one has no function or passes a horizon, and returns the position after the last run. */
function emitDispatcher({ trace, functions }: LaneMemory): Code {
  const code = new Code(3);
  const [position, end, group, index] = [0, 1, 2, code.local('i32')];
  code.block((done) =>
    code.loop((again) => {
      code.get(position).get(end).op('i32.eq').branchIf(done);
      code.get(position).i32(2).op('i32.shl').access('i32.load', trace);
      code.i32(2).op('i32.shl').access('i32.load', functions).tee(index).op('i32.eqz').branchIf(done);
      code.get(position).i32(1).op('i32.add').set(position);
      code.get(group).get(index).callIndirect(1).op('i32.eqz').branchIf(again);
    }),
  );
  return code.get(position);
}

class LaneCell implements Cell<number> {
  constructor(
    private readonly values: Int32Array,
    private readonly index: number,
  ) {}

  get(): number {
    return this.values[this.index];
  }

  set(value: number): void {
    this.values[this.index] = value;
  }
}

export class LanesRunner<Slot> implements Runner {
  private readonly memory: LaneMemory;
  /** By group, then lane. The last group's spare lanes compute nonsense that nobody reads. */
  private readonly groups: Walker<Slot>[][] = [];
  private readonly setting: LaneSetting<Slot>;
  private readonly span: number;
  private readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: MOST_FUNCTIONS + 1 });
  private readonly compiled: { row: Float64Array; sums: [account: number, address: number][] }[] = [];
  private readonly timesWalked = new Map<number, number>();
  private readonly newlyHot = new Set<number>();
  private dispatch?: WasmFunction;
  private isMeasuring = true;

  constructor(
    private readonly plans: Plans<Slot>,
    recurrence: Recurrence<Slot>,
    private readonly ledger: Ledger,
    private readonly seeds: readonly Seed[],
    private readonly hotAfter = HOT_AFTER,
  ) {
    const memory = (this.memory = new LaneMemory(seeds.length));
    seeds.forEach((seed, lane) => {
      const at = (address: number): LaneCell => new LaneCell(memory.values, address / 4 + lane);
      const storage = {
        cell: (index: number) => at(memory.cell(index)),
        progress: (site: number) => at(memory.progress(site)),
      };
      (this.groups[Math.floor(lane / LANES)] ??= []).push(new Walker(plans, ledger, seed, storage));
    });
    this.span = spanOf(ledger);
    const keys = seeds.map(({ value }) => keysOf(value));
    this.setting = {
      recurrence,
      memory,
      ledger,
      firstPositions: plans.firstPositions,
      stride: memory.word((lane) => keys[lane]?.stride ?? 0),
      offset: memory.word((lane) => keys[lane]?.offset ?? 0),
      horizon: memory.word((lane) => (lane < seeds.length ? this.span : 2 ** 31 - 1)),
    };
  }

  feed({ trace, inputs }: Chunk, isMeasured: boolean): void {
    if (isMeasured !== this.isMeasuring) this.groups.forEach((_, group) => this.collect(group));
    this.isMeasuring = isMeasured;
    const { values, functions } = this.memory;
    values.set(trace, this.memory.trace / 4);
    values.set(inputs, this.memory.inputs / 4);
    for (let group = 0; group < this.groups.length; group++) {
      values[this.memory.nextInput / 4] = this.memory.inputs;
      for (let position = 0; position < trace.length;) {
        const step = trace[position];
        if (values[functions / 4 + step] === 0) {
          this.walk(group, step);
          position++;
        } else {
          position = this.dispatch!(position, trace.length, group * VECTOR_BYTES);
          this.rebaseIfDue(group);
        }
      }
    }
    if (this.newlyHot.size > 0) this.compile();
  }

  now(): number[] {
    return this.groups.flat().map((walker) => walker.now());
  }

  finish(isMeasured: boolean): number[] {
    this.groups.forEach((_, group) => this.collect(group));
    return this.groups.flat().map((walker) => walker.finish(isMeasured));
  }

  private walk(group: number, step: number): void {
    const { slots, sites, inputs } = this.plans.of(step);
    const { values, nextInput } = this.memory;
    const walkers = this.groups[group];
    for (const walker of walkers) {
      walker.readFrom(values, values[nextInput / 4] / 4);
      for (let index = 0; index < slots.length; index++) {
        walker.advance(slots[index], sites[index]);
        if (walker.timer.now() > this.span) this.rebaseIfDue(group);
      }
      walker.settle(step, this.isMeasuring);
    }
    values[nextInput / 4] += 4 * inputs;
    const times = (this.timesWalked.get(step) ?? 0) + walkers.length;
    this.timesWalked.set(step, times);
    const fits = slots.length <= MOST_SLOTS && slots.length * this.setting.recurrence.reach <= this.span;
    const hasRoom = this.compiled.length + this.newlyHot.size < MOST_FUNCTIONS;
    if (times >= this.hotAfter && fits && hasRoom) this.newlyHot.add(step);
  }

  private rebaseIfDue(group: number): void {
    const walkers = this.groups[group];
    if (walkers.every((walker) => walker.timer.now() <= this.span)) return;
    for (const walker of walkers) walker.rebase();
    this.collect(group);
  }

  /** Moves a group's 32-bit sums into the ledger. */
  private collect(group: number): void {
    const { values } = this.memory;
    for (let lane = group * LANES; lane < Math.min((group + 1) * LANES, this.seeds.length); lane++) {
      const totals = this.ledger.totals[this.seeds[lane].index];
      for (const { row, sums } of this.compiled) {
        for (const [account, address] of sums) {
          const amount = this.isMeasuring ? values[address / 4 + lane] >>> 0 : 0;
          values[address / 4 + lane] = 0;
          totals[account] += amount;
          row[account] += amount;
        }
      }
    }
  }

  private compile(): void {
    const { wasm, pages, values, functions } = this.memory;
    const steps = [...this.newlyHot];
    this.newlyHot.clear();
    const emitted = steps.map((step) => emitStep(this.plans.of(step), this.setting));
    const bodies = emitted.map(({ code }) => code);
    instantiate({ signatures: [STEP], bodies, memory: wasm, pages }).forEach((run, at) => {
      const index = this.compiled.push({ row: this.ledger.rowOf(steps[at]), sums: [...emitted[at].sums] });
      this.table.set(index, run);
      values[functions / 4 + steps[at]] = index;
    });
    const dispatcher = { signatures: [DISPATCHER, STEP], memory: wasm, pages, table: this.table };
    this.dispatch ??= instantiate({ ...dispatcher, bodies: [emitDispatcher(this.memory)] })[0];
  }
}
