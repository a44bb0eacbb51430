import type { Agent } from './fabric.ts';
import type { ShipDeclaration } from './program.ts';
import { Queue } from './queue.ts';
import type { Harbour, Ship } from './ship.ts';
import { NONE, STACK, type Word } from './words.ts';

export const FIFO_DEPTH = 8;

/** The only ship that stores values, and the only one with several on their way through it. */
export class Fifo implements Ship, Agent {
  readonly docks: Ship['docks'] = [];
  private readonly words = new Queue();
  /** How many of them have got through. */
  private ready: number;
  private readonly event: number;

  constructor(
    { contents }: ShipDeclaration,
    private readonly harbour: Harbour,
  ) {
    for (const word of contents)
      this.words.push(word === STACK ? harbour.host.process!.stackPointer | 0 : word);
    this.ready = contents.length;
    this.event = harbour.agenda.enlist(this);
  }

  hasRoom(): boolean {
    return this.words.length < FIFO_DEPTH;
  }

  put(_input: number, word: Word): void {
    this.words.push(word);
    this.harbour.agenda.after(this.harbour.fifoDelay, this.event);
  }

  wake(): void {
    this.ready++;
    this.docks[1].tryToStart();
  }

  peek(): Word {
    return this.ready > 0 ? this.words.at(0) : NONE;
  }

  take(): void {
    this.words.shift();
    this.ready--;
    this.docks[0].tryToStart();
  }

  unused(): Word {
    return NONE;
  }
}
