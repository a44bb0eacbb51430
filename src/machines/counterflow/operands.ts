/** How words get their operands: from the register file, and from the packets that they meet. */
import chunk from 'lodash/chunk.js';
import type { Pipeline, Station, Watcher } from './pipeline.ts';
import { NEVER, type Draw } from './stages.ts';
import { Packet, SETTLED, type Word } from './words.ts';

export interface Operands {
  /** Whether there is room to ask for another word's sources. */
  canRequest(): boolean;
  /** For a word just fetched, whose `wants` are set. */
  request(word: Word): void;
  matches(word: Word, packet: Packet): boolean;
  compare(word: Word, packet: Packet): void;
  wordEntered(stage: Station): void;
  packetLeft(packet: Packet): void;
  /** Starts a read of the file if one can start, and returns when the read under way will end. */
  start(): number;
  finish(): void;
  /** Throws unless the file holds every register's last value. All the words have retired. */
  checkFile(): void;
}

const isMissing = (word: Word, source: number): boolean =>
  source >= 0 && (word.missing & (1 << source)) !== 0;

function garner(word: Word, source: number, tag: number, watcher: Watcher): void {
  const register = word.shape.sources[source];
  if (tag !== word.wants[source]) throw new Error(`a word garnered a stale value of register ${register}`);
  word.missing &= ~(1 << source);
  watcher.garnered?.(word.tag, register, tag);
}

/**
 * Sproull, Sutherland and Molnar's pipeline. Results are matched by register name alone: kill and update
 * keep each one right for the point in the program that it has reached. The tags only prove it.
 */
export class FileAtTop implements Operands {
  /** By shape: its sources, a packet at a time. */
  private readonly requestsOf: (readonly number[][] | undefined)[] = [];

  constructor(
    private readonly pipeline: Pipeline,
    private readonly draw: Draw,
    private readonly watcher: Watcher,
  ) {}

  canRequest(): boolean {
    return this.pipeline.requests.length < this.pipeline.machine.queue;
  }

  request(word: Word): void {
    const { id, sources } = word.shape;
    word.missing = (1 << sources.length) - 1;
    for (const request of (this.requestsOf[id] ??= this.intoPackets(sources)))
      this.pipeline.requests.push(request);
  }

  matches(word: Word, { bindings }: Packet): boolean {
    const { sources, destinations } = word.shape;
    for (let at = 0; at < bindings.length; at++) {
      const { register } = bindings[at];
      if (isMissing(word, sources.indexOf(register)) || destinations.includes(register)) return true;
    }
    return false;
  }

  compare(word: Word, packet: Packet): void {
    const { sources, destinations } = word.shape;
    for (let at = packet.bindings.length - 1; at >= 0; at--) {
      const binding = packet.bindings[at];
      // Garner comes first, as a register may be both a source and a destination.
      const source = sources.indexOf(binding.register);
      if (isMissing(word, source)) garner(word, source, binding.tag, this.watcher);
      const destination = destinations.indexOf(binding.register);
      if (destination < 0) continue;
      if (word.computed & (1 << destination)) packet.update(binding, word.tag);
      else packet.kill(binding);
    }
  }

  wordEntered(stage: Station): void {
    const { top, file } = this.pipeline;
    if (stage === top)
      for (const register of top.rising!.shape.destinations) file[register] = top.rising!.tag;
  }

  packetLeft(): void {}

  start(): number {
    const { pipeline } = this;
    if (pipeline.readAt === NEVER && pipeline.requests.length > 0 && !pipeline.top.falling)
      pipeline.readAt = pipeline.now + this.draw(pipeline.machine.read);
    return pipeline.readAt;
  }

  finish(): void {
    const { pipeline } = this;
    if (pipeline.readAt !== pipeline.now) return;
    pipeline.readAt = NEVER;
    const packet = new Packet();
    for (const register of pipeline.requests.shift()!) packet.add(register, pipeline.file[register]);
    pipeline.top.falling = packet;
    // A word in the top stage has already written the file.
    pipeline.top.hasMet = true;
  }

  checkFile(): void {
    const { file, lastWriter } = this.pipeline;
    if (file.some((tag, register) => tag !== lastWriter[register]))
      throw new Error('the register file is stale');
  }

  private intoPackets(sources: readonly number[]): number[][] {
    const { flags, packetWidth } = this.pipeline.machine;
    const packets = chunk(
      sources.filter((register) => register !== flags),
      packetWidth,
    );
    if (flags !== undefined && sources.includes(flags)) (packets[0] ??= []).push(flags);
    return packets;
  }
}

/**
 * The virtual register processor, and the counterdataflow ring. Fetch reads the sources that are valid, and
 * results refill the file as they leave the bottom. Finished words are gone and cannot update a result, so
 * results are matched by tag.
 */
export class FileAtBottom implements Operands {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly watcher: Watcher,
  ) {}

  canRequest(): boolean {
    return true;
  }

  request(word: Word): void {
    word.wants.forEach((tag, source) => {
      if (tag !== SETTLED) word.missing |= 1 << source;
    });
  }

  matches(word: Word, packet: Packet): boolean {
    return packet.bindings.some(({ register, tag }) => this.sourceFor(word, register, tag) >= 0);
  }

  compare(word: Word, packet: Packet): void {
    if (word.missing === 0) return;
    for (const { register, tag } of packet.bindings) {
      const source = this.sourceFor(word, register, tag);
      if (source >= 0) garner(word, source, tag, this.watcher);
    }
  }

  /** A word that comes round the ring reads the file again, for the results that it has missed. */
  wordEntered(stage: Station): void {
    if (stage !== this.pipeline.bottom) return;
    const word = stage.rising!;
    word.shape.sources.forEach((register, source) => {
      if (isMissing(word, source) && !this.isOnItsWay(register, word.wants[source]))
        garner(word, source, word.wants[source], this.watcher);
    });
  }

  packetLeft({ bindings }: Packet): void {
    const { lastWriter } = this.pipeline;
    for (const { register, tag } of bindings)
      if (lastWriter[register] === tag) lastWriter[register] = SETTLED;
  }

  start(): number {
    return NEVER;
  }

  finish(): void {}

  checkFile(): void {
    const isLost = (tag: number, register: number): boolean =>
      tag !== SETTLED && !this.isOnItsWay(register, tag);
    if (this.pipeline.lastWriter.some(isLost)) throw new Error('a result never reached the register file');
  }

  private sourceFor(word: Word, register: number, tag: number): number {
    const source = word.shape.sources.indexOf(register);
    return isMissing(word, source) && word.wants[source] === tag ? source : -1;
  }

  private isOnItsWay(register: number, tag: number): boolean {
    const owes = (word: Word): boolean => {
      const result = 1 << word.shape.destinations.indexOf(register);
      const computes = word.shape.jobs.some(({ unit, results }) => word.jobs & unit && results & result);
      return computes || (word.unsent & result) !== 0;
    };
    const carries = ({ falling }: Station): boolean =>
      falling !== undefined && falling.bindings.some((it) => it.register === register && it.tag === tag);
    return (
      this.pipeline.stages.some(carries) || this.pipeline.words().some((it) => it.tag === tag && owes(it))
    );
  }
}
