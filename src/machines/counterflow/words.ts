/** What travels: words of instructions up, and packets of results down. */
import type { Job, Shape } from './shapes.ts';
import { NEVER, type Draw } from './stages.ts';

/**
 * A tag stands for a value: it is the number of the word that made it, counted in program order. This one
 * is for a value so old that nothing is left of its maker.
 */
export const SETTLED = 0;

export interface JobTimes {
  readonly work: number;
  /** For a launch: from its end until the result is ready, and from its start until the next may start. */
  readonly latency: number;
  readonly gap: number;
}

function drawTimes({ work, launches }: Job, draw: Draw): JobTimes {
  let longest = 0;
  for (const delay of work) longest = Math.max(longest, draw(delay));
  if (!launches) return { work: longest, latency: 0, gap: 0 };
  const latency = draw(launches.latency);
  const gap = launches.gap ? draw(launches.gap) : latency;
  return { work: longest, latency, gap };
}

/** By job. They are drawn together, so that they belong to the instruction and not to the traffic round it. */
export const timesOf = (shape: Shape, draw: Draw): JobTimes[] =>
  shape.jobs.map((job) => drawTimes(job, draw));

export class Word {
  /** The sources that it has yet to garner and, by source, the tag that it must get. */
  missing = 0;
  readonly wants: number[] = [];
  /** The units whose jobs are not finished. */
  jobs: number;
  running: Job | undefined = undefined;
  doneAt = NEVER;
  /** By job, for a return: when the siding has its result. Unset until the launch. */
  readonly readyAt: (number | undefined)[] = [];
  /** For a load that takes longer than a hit: when a hit would have been ready. */
  lateFrom = NEVER;
  /** The results that it has computed, and those of them that are still to be sent down. */
  computed = 0;
  unsent = 0;
  /** It is a ghost that has met poison. */
  isCancelled = false;

  constructor(
    readonly shape: Shape,
    readonly tag: number,
    readonly times: readonly JobTimes[],
  ) {
    this.jobs = shape.units;
  }

  get isGhost(): boolean {
    return this.tag === SETTLED;
  }

  get hasWork(): boolean {
    return this.jobs !== 0 || this.unsent !== 0;
  }
}

export interface Binding {
  readonly register: number;
  tag: number;
}

export class Packet {
  /** In order of register, so that equal packets are saved alike. */
  readonly bindings: Binding[] = [];
  isPoison = false;

  get isEmpty(): boolean {
    return this.bindings.length === 0 && !this.isPoison;
  }

  add(register: number, tag: number): void {
    const { bindings } = this;
    let at = bindings.length;
    for (; at > 0 && bindings[at - 1].register > register; at--) bindings[at] = bindings[at - 1];
    bindings[at] = { register, tag };
  }

  find(register: number): Binding | undefined {
    const { bindings } = this;
    for (let at = 0; at < bindings.length; at++) if (bindings[at].register === register) return bindings[at];
    return undefined;
  }

  /** A newer value of this register is yet to be computed, and will be sent down in its place. */
  kill(binding: Binding): void {
    const { bindings } = this;
    for (let at = bindings.indexOf(binding) + 1; at < bindings.length; at++) bindings[at - 1] = bindings[at];
    bindings.pop();
  }

  /** A newer value of this register has been computed. */
  update(binding: Binding, tag: number): void {
    binding.tag = tag;
  }
}
