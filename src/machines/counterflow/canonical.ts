/**
 * The pipeline's state in the form that the memoised runner compares: times relative to now, those in the
 * past made equal, tags renumbered by age, and nothing kept that can no longer matter.
 */
import { MEMORY } from './layout.ts';
import type { Pipeline, Station } from './pipeline.ts';
import type { Shape } from './shapes.ts';
import { Cop, NEVER } from './stages.ts';
import { Reader, Writer } from './varints.ts';
import { Packet, SETTLED, Word, type JobTimes } from './words.ts';

/** A stage's first number holds its cop in the low two bits, then these. */
const [COP, HAS_WORD, HAS_PACKET, HAS_MET, IS_COMPARING, IS_POISON] = [3, 4, 8, 16, 32, 64];
/** A restored pipeline's next tag, which is greater than any age. */
const NEXT_TAG = 2 ** 20;

/** The tags that something still in the machine could be waiting for. */
function liveTags(pipeline: Pipeline): number[] {
  const live = pipeline.words().map(({ tag }) => tag);
  if (!pipeline.machine.hasFileAtBottom) return live;
  for (const { falling } of pipeline.stages)
    if (falling) for (const { tag } of falling.bindings) if (!live.includes(tag)) live.push(tag);
  return live;
}

class Saver {
  private readonly live: number[];

  constructor(
    private readonly pipeline: Pipeline,
    private readonly writer: Writer,
  ) {
    this.live = liveTags(pipeline);
  }

  save(): void {
    const { pipeline, writer } = this;
    writer.put(pipeline.unfinished?.id ?? 0).put(2 * pipeline.poisonsAwaited + Number(pipeline.isFetchLate));
    this.time(pipeline.fetchAt);
    this.time(pipeline.readAt);
    for (const time of pipeline.sidingFreeAt) this.time(time);
    this.time(pipeline.sidingFreeAt[MEMORY.siding] > pipeline.now ? pipeline.memoryLateFrom : NEVER);
    writer.put(pipeline.requests.length);
    for (const request of pipeline.requests) {
      writer.put(request.length);
      for (const register of request) writer.put(register);
    }
    for (const stage of pipeline.stages) this.stage(stage);
    if (!pipeline.machine.isRing) return;
    for (const queue of pipeline.inSiding) {
      writer.put(queue.length);
      for (const word of queue) this.word(word);
    }
  }

  private stage({ rising, falling, cop, crossedAt, decidedAt, hasMet, comparedAt }: Station): void {
    const meeting = rising && falling ? (hasMet ? HAS_MET : comparedAt === NEVER ? 0 : IS_COMPARING) : 0;
    const items = (rising ? HAS_WORD : 0) | (falling ? HAS_PACKET : 0) | (falling?.isPoison ? IS_POISON : 0);
    this.writer.put(cop | items | meeting);
    if (cop !== Cop.free) this.time(crossedAt);
    if (cop !== Cop.free && this.pipeline.machine.mutex) this.time(decidedAt);
    if (meeting === IS_COMPARING) this.time(comparedAt);
    if (rising) this.word(rising);
    if (!falling) return;
    this.writer.put(falling.bindings.length);
    for (const { register, tag } of falling.bindings) {
      const age = this.ageOf(tag);
      this.writer
        .put(register)
        .put(2 * age + Number(age !== 0 && this.pipeline.lastWriter[register] === tag));
    }
  }

  private word(word: Word): void {
    const { writer, pipeline } = this;
    const { shapes } = pipeline.machine;
    const shape = word.jobs === 0 && !word.isGhost ? shapes.spent(word.shape) : word.shape;
    writer.put(shape.id);
    if (word.isGhost) return void writer.put(Number(word.isCancelled));
    let lastWritten = 0;
    for (let index = 0; index < shape.destinations.length; index++)
      if (pipeline.lastWriter[shape.destinations[index]] === word.tag) lastWritten |= 1 << index;
    writer.put(this.ageOf(word.tag)).put(lastWritten).put(word.unsent).put(word.jobs);
    if (word.jobs === 0) return;
    writer.put(word.missing).put(word.running ? word.running.index + 1 : 0);
    for (let source = 0; source < shape.sources.length; source++)
      if (word.missing & (1 << source)) writer.put(this.ageOf(word.wants[source]));
    if (word.running) this.time(word.doneAt);
    for (const { index, unit, collects } of shape.jobs)
      if (collects !== undefined && word.jobs & unit) this.time(word.readyAt[index] ?? NEVER);
    if (word.jobs & MEMORY.collect) this.time(word.lateFrom);
  }

  /** Zero for a dead tag. Only a ring, which has a window, cares how many dead ones lie between the others. */
  private ageOf(tag: number): number {
    const { live, pipeline } = this;
    if (!live.includes(tag)) return 0;
    if (pipeline.machine.isRing) return pipeline.nextTag - tag;
    let age = 0;
    for (let index = 0; index < live.length; index++) if (live[index] >= tag) age++;
    return age;
  }

  private time(time: number): void {
    this.writer.put(time === NEVER ? 0 : 1 + Math.max(0, time - this.pipeline.now));
  }
}

const tagOf = (age: number): number => (age === 0 ? SETTLED : NEXT_TAG - age);

class Restorer {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly reader: Reader,
    private readonly timesOf: (shape: Shape) => readonly JobTimes[],
  ) {}

  restore(): void {
    const { pipeline, reader } = this;
    const { shapes, isRing, hasFileAtBottom } = pipeline.machine;
    pipeline.now = 0;
    pipeline.nextTag = NEXT_TAG;
    pipeline.lastWriter.fill(SETTLED);
    pipeline.file.fill(SETTLED);
    const unfinished = shapes.all[reader.take()];
    pipeline.unfinished = unfinished === shapes.ghost ? undefined : unfinished;
    const poisonsAndIsLate = reader.take();
    pipeline.poisonsAwaited = poisonsAndIsLate >> 1;
    pipeline.isFetchLate = (poisonsAndIsLate & 1) === 1;
    pipeline.fetchAt = this.time();
    pipeline.readAt = this.time();
    for (let siding = 0; siding < pipeline.sidingFreeAt.length; siding++)
      pipeline.sidingFreeAt[siding] = this.time();
    pipeline.memoryLateFrom = this.time();
    pipeline.requests = this.list(() => this.list(() => reader.take()));
    for (const stage of pipeline.stages) this.stage(stage);
    if (isRing) pipeline.inSiding.forEach((_, siding, all) => (all[siding] = this.list(() => this.word())));
    const last = hasFileAtBottom ? undefined : pipeline.top.rising;
    if (last) for (const register of last.shape.destinations) pipeline.file[register] = last.tag;
  }

  private stage(stage: Station): void {
    const { reader } = this;
    const facts = reader.take();
    stage.cop = facts & COP;
    stage.hasMet = (facts & HAS_MET) !== 0;
    stage.crossedAt = stage.cop === Cop.free ? NEVER : this.time();
    stage.decidedAt = stage.cop !== Cop.free && this.pipeline.machine.mutex ? this.time() : 0;
    stage.comparedAt = facts & IS_COMPARING ? this.time() : NEVER;
    stage.rising = facts & HAS_WORD ? this.word() : undefined;
    stage.falling = facts & HAS_PACKET ? new Packet() : undefined;
    if (!stage.falling) return;
    stage.falling.isPoison = (facts & IS_POISON) !== 0;
    for (let count = reader.take(); count > 0; count--) {
      const register = reader.take();
      const ageAndIsLast = reader.take();
      const tag = tagOf(ageAndIsLast >> 1);
      stage.falling.add(register, tag);
      if (ageAndIsLast & 1) this.pipeline.lastWriter[register] = tag;
    }
  }

  private word(): Word {
    const { reader, pipeline } = this;
    const { shapes } = pipeline.machine;
    const shape = shapes.all[reader.take()];
    if (shape === shapes.ghost) {
      const ghost = new Word(shape, SETTLED, []);
      ghost.isCancelled = reader.take() === 1;
      return ghost;
    }
    const word = new Word(shape, tagOf(reader.take()), this.timesOf(shape));
    const lastWritten = reader.take();
    for (let index = 0; index < shape.destinations.length; index++)
      if (lastWritten & (1 << index)) pipeline.lastWriter[shape.destinations[index]] = word.tag;
    word.unsent = reader.take();
    word.jobs = reader.take();
    for (const { unit, results } of shape.jobs) if (!(word.jobs & unit)) word.computed |= results;
    if (word.jobs === 0) return word;
    word.missing = reader.take();
    const running = reader.take();
    for (let source = 0; source < shape.sources.length; source++)
      word.wants.push(word.missing & (1 << source) ? tagOf(reader.take()) : SETTLED);
    if (running > 0) {
      word.running = shape.jobs[running - 1];
      word.doneAt = this.time();
    }
    for (const { index, unit, collects } of shape.jobs)
      if (collects !== undefined && word.jobs & unit) word.readyAt[index] = this.time();
    if (word.jobs & MEMORY.collect) word.lateFrom = this.time();
    return word;
  }

  private list<Item>(take: () => Item): Item[] {
    const items: Item[] = [];
    for (let count = this.reader.take(); count > 0; count--) items.push(take());
    return items;
  }

  private time(): number {
    const saved = this.reader.take();
    return saved === 0 ? NEVER : saved - 1;
  }
}

/** Appends to `state`, and returns it. */
export function saveState(pipeline: Pipeline, state: number[]): number[] {
  const writer = new Writer(state);
  new Saver(pipeline, writer).save();
  return writer.end();
}

/** Delays are fixed wherever states are saved, so a word's times follow from its shape. */
export function restoreState(
  pipeline: Pipeline,
  state: readonly number[],
  at: number,
  timesOf: (shape: Shape) => readonly JobTimes[],
): void {
  new Restorer(pipeline, new Reader(state, at), timesOf).restore();
}
