/** What is fixed about a word: the registers that it names and the jobs that it needs done. */
import sumBy from 'lodash/sumBy.js';
import union from 'lodash/union.js';
import { fixed, type Delay } from '../delay.ts';
import type { MemoryUse } from '../memory/index.ts';
import { bitOf, sidings, type Siding, type Unit } from './layout.ts';

/** Sets of a word's sources, or of its results, are bit masks. Poison is the last result. */
export const MOST_BINDINGS = 29;
export const POISON = 1 << MOST_BINDINGS;

/** One way to execute an operation: in a stage, or through a siding. */
export type Route = { readonly name: string; readonly work: Delay } & (
  | { readonly unit: 'alu' | 'br' }
  | {
      readonly unit: `L${Siding}`;
      readonly siding: Siding;
      readonly latency: Delay;
      /** From one launch to the next. Absent if the siding is not pipelined, so that it is the latency. */
      readonly gap?: Delay;
      /** Absent for a store, which has nothing to collect. */
      readonly collect?: Delay;
    }
);

/** An operation as this machine sees it. */
export interface Task extends Pick<MemoryUse, 'dataAccesses'> {
  readonly route: Route;
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** It will find that fetch went the wrong way. */
  readonly poisons: boolean;
}

export interface Job {
  /** Its place among the word's jobs. */
  readonly index: number;
  /** One bit. A word has at most one job for each unit. */
  readonly unit: number;
  readonly sources: number;
  readonly results: number;
  /** It takes as long as the longest of these. */
  readonly work: readonly Delay[];
  /** For a launch. */
  readonly launches?: { readonly siding: number; readonly latency: Delay; readonly gap?: Delay } & MemoryUse;
  /** For a return, which follows its launch among the jobs: the siding's number. */
  readonly collects?: number;
}

const maskOf = (some: readonly number[], among: readonly number[]): number =>
  sumBy(union(some), (register) => 1 << among.indexOf(register));

export class Shape {
  readonly sources: readonly number[];
  readonly destinations: readonly number[];
  readonly jobs: Job[] = [];
  readonly units: number;
  readonly poisons: boolean;
  /** By the next shape's number: the two as one word, or null if they cannot be. */
  readonly joined = new Map<number, Shape | null>();
  spent: Shape | undefined = undefined;

  constructor(
    readonly id: number,
    readonly tasks: readonly Task[],
  ) {
    this.sources = union(...tasks.map(({ reads }) => reads));
    this.destinations = union(...tasks.map(({ writes }) => writes));
    this.poisons = tasks.some(({ poisons }) => poisons);
    for (const unit of new Set(tasks.map(({ route }) => route.unit))) this.addJobs(unit);
    this.units = sumBy(this.jobs, ({ unit }) => unit);
  }

  /** Operations for one unit execute together, once all of them have their operands. */
  private addJobs(unit: Unit): void {
    const tasks = this.tasks.filter(({ route }) => route.unit === unit);
    const sources = maskOf(
      tasks.flatMap(({ reads }) => reads),
      this.sources,
    );
    const written = maskOf(
      tasks.flatMap(({ writes }) => writes),
      this.destinations,
    );
    const results = written | (tasks.some(({ poisons }) => poisons) ? POISON : 0);
    const add = (unit: Unit, job: Omit<Job, 'index' | 'unit'>): void =>
      void this.jobs.push({
        index: this.jobs.length,
        unit: bitOf(unit),
        launches: undefined,
        collects: undefined,
        ...job,
      });

    const [{ route, dataAccesses }] = tasks;
    const work = tasks.map((task) => task.route.work);
    if (!('siding' in route)) return add(unit, { sources, results, work });
    const { latency, gap, collect } = route;
    const siding = sidings.indexOf(route.siding);
    add(unit, { sources, results: 0, work, launches: { siding, latency, gap, dataAccesses } });
    if (collect) add(`R${route.siding}`, { sources: 0, results, work: [collect], collects: siding });
  }
}

const NO_ROUTE: Route = { name: 'spent', unit: 'alu', work: fixed(0) };

/** Numbers the shapes. Alike instructions share one, so states that differ only in addresses are one state. */
export class Shapes {
  readonly all: Shape[] = [];
  private readonly byKey = new Map<string, Shape>();
  /** A word from the wrong path has no bindings and no jobs. */
  readonly ghost = this.of([]);

  of(tasks: readonly Task[]): Shape {
    const key = JSON.stringify(tasks.map((task) => ({ ...task, route: task.route.name })));
    let shape = this.byKey.get(key);
    if (!shape) {
      this.byKey.set(key, (shape = new Shape(this.all.length, tasks)));
      this.all.push(shape);
    }
    return shape;
  }

  /** All that still matters of a word once its jobs are done. */
  spent(shape: Shape): Shape {
    return (shape.spent ??= this.of([
      { route: NO_ROUTE, reads: [], writes: shape.destinations, poisons: false },
    ]));
  }

  /** The operations of a wide word are independent, and use each siding at most once (Childers and Davidson). */
  join(first: Shape, second: Shape): Shape | undefined {
    let joined = first.joined.get(second.id);
    if (joined === undefined) {
      const named = [...second.sources, ...second.destinations];
      const conflicts =
        named.some((register) => first.destinations.includes(register)) ||
        second.jobs.some(({ unit, launches }) => launches && first.units & unit) ||
        union(first.sources, second.sources).length > MOST_BINDINGS ||
        first.destinations.length + second.destinations.length > MOST_BINDINGS;
      joined = conflicts ? null : this.of([...first.tasks, ...second.tasks]);
      first.joined.set(second.id, joined);
    }
    return joined ?? undefined;
  }
}
