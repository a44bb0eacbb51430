/** A counterflow processor's description, and all that changes in it as it runs. */
import sumBy from 'lodash/sumBy.js';
import type { Delay } from '../delay.ts';
import type { Memory } from '../memory/index.ts';
import { bitOf, sidings, type Layout } from './layout.ts';
import type { Shape, Shapes } from './shapes.ts';
import { NEVER, Stage, type StageDelays } from './stages.ts';
import { SETTLED, type Packet, type Word } from './words.ts';

export interface Counterflow extends StageDelays {
  readonly registers: number;
  /** The condition codes take no room in a packet. */
  readonly flags?: number;
  readonly shapes: Shapes;
  readonly memory: Memory;
  readonly isRandom: boolean;
  readonly layout: Layout;
  /** Operations in a word, and results in a packet. */
  readonly width: number;
  readonly packetWidth: number;
  readonly packs: boolean;
  readonly hasWriteBackBuffer: boolean;
  /** The register file is at the bottom, so that a finished word need not climb to it. */
  readonly hasFileAtBottom: boolean;
  /** A word that cannot execute goes round again, where it would otherwise be held. */
  readonly isRing: boolean;
  /** In a ring: how far fetch may run ahead of the oldest unfinished word. */
  readonly window: number;
  /** With the file at the top: how many requests may wait for it. */
  readonly queue: number;
  readonly read: Delay;
  readonly fetch: Delay;
  readonly redirect: Delay;
}

/** Hears what happens to each real word. Tags count from 1, and only a direct run keeps them in order. */
export interface Watcher {
  garnered?(tag: number, register: number, makerTag: number): void;
  retired?(tag: number, time: number): void;
}

export class Station extends Stage<Word, Packet> {
  constructor(
    readonly index: number,
    readonly units: number,
    /** A word is held here while it has a job for any other unit. */
    readonly unitsAbove: number,
  ) {
    super();
  }

  get holdsWord(): boolean {
    return (this.rising!.jobs & ~this.unitsAbove) !== 0;
  }
}

const ANY_UNIT = -1;
const unitsIn = (layout: Layout): number => sumBy([...new Set(layout.flat())], bitOf);

export class Pipeline {
  now = 0;
  readonly stages: readonly Station[];
  readonly bottom: Station;
  readonly top: Station;

  nextTag = SETTLED + 1;
  /** By register: the tag of the last word fetched that writes it. */
  readonly lastWriter: Float64Array;
  /** By register: the tag of the value in a file at the top. */
  readonly file: Float64Array;
  /** The sources that the file has been asked for, a packet at a time, and when it will answer the first. */
  requests: (readonly number[])[] = [];
  readAt = NEVER;

  /** A wide word that may yet take more operations. */
  unfinished: Shape | undefined = undefined;
  fetchAt = 0;
  /** The next word is taking longer to fetch than a hit would. */
  isFetchLate = false;
  /** How many words have been fetched whose poison has not yet come down. */
  poisonsAwaited = 0;

  /** By siding: when it can take another launch and, in a ring, the words inside it, oldest launch first. */
  readonly sidingFreeAt = new Float64Array(sidings.length);
  readonly inSiding: Word[][] = sidings.map(() => []);
  /** If the last access is taking longer than a hit: when a hit would have freed the memory siding. */
  memoryLateFrom = NEVER;

  constructor(readonly machine: Counterflow) {
    const layout = [[], ...machine.layout, []];
    this.stages = layout.map((units, index) => {
      const above = machine.isRing ? ANY_UNIT : unitsIn(layout.slice(index + 1));
      return new Station(index, unitsIn([units]), above);
    });
    [this.bottom, this.top] = [this.stages[0], this.stages[layout.length - 1]];
    this.lastWriter = new Float64Array(machine.registers);
    this.file = new Float64Array(machine.registers);
  }

  /** Every real word in a stage or a siding. */
  words(): Word[] {
    const words: Word[] = [];
    for (const { rising } of this.stages) if (rising && !rising.isGhost) words.push(rising);
    if (this.machine.isRing) for (const queue of this.inSiding) words.push(...queue);
    return words;
  }
}
