/** The accesses that each instruction makes, and the followers that find out how they fare. */
import times from 'lodash/times.js';
import type { Instruction } from '../../../isa/instruction.ts';
import { lowWord } from '../../../isa/ir.ts';
import type { Probe, Retired } from '../../engine/trace.ts';
import type { Follower } from '../model.ts';
import { predictionOf, type Prediction } from '../predictor.ts';
import { Tags, type Geometry } from './tags.ts';

export interface Access {
  readonly isWrite: boolean;
  readonly misses: boolean;
  /** Its miss evicts a dirty line. */
  readonly writesBack: boolean;
  /** It is the first fetch after a wrong prediction. */
  readonly flushes: boolean;
}

/** Both sides are 64 bits wide. */
export const PORT_BYTES = 8;

/** An outcome is four small counts. An unforeseen access is one that the instruction does not always make. */
const FIELD = 64;
const [UNFORESEEN, MISSED, WRITTEN_BACK, FLUSHED] = [1, FIELD, FIELD ** 2, FIELD ** 3];
const countOf = (outcome: number, field: number): number => Math.floor(outcome / field) % FIELD;
/** By what `Tags.access` returns. */
const OUTCOMES = Int32Array.of(0, MISSED, MISSED + WRITTEN_BACK);

/** Counts do not say which of an instruction's accesses missed, so the first ones are taken to. */
function accessesIn(outcome: number, foreseen: readonly boolean[]): Access[] {
  return times(foreseen.length + countOf(outcome, UNFORESEEN), (index) => ({
    isWrite: foreseen[Math.min(index, foreseen.length - 1)] ?? false,
    misses: index < countOf(outcome, MISSED),
    writesBack: index < countOf(outcome, WRITTEN_BACK),
    flushes: index < countOf(outcome, FLUSHED),
  }));
}

/** Whether an instruction holds the first byte of an aligned block, which running into it must fetch. */
const opens = ({ address, size }: Instruction, blockBytes: number): boolean =>
  (address + size - 1) % blockBytes < size;

export const fetchesOf = ({ instruction }: Retired, outcome: number): Access[] =>
  accessesIn(outcome, opens(instruction, PORT_BYTES) ? [false] : []);

export const dataAccessesOf = ({ instruction, skipped, annulled }: Retired, outcome: number): Access[] =>
  accessesIn(outcome, skipped || annulled ? [] : instruction.accesses.map(({ isStore }) => isStore));

/** Fetch leaves the straight line exactly where guessing "not taken" is wrong, and after direct jumps. */
const straightOn = predictionOf('not-taken');
const leavesLine = (retired: Retired): boolean =>
  straightOn.refetchesAfter(retired, {}) ||
  (retired.delaySlotOf?.taken ?? (retired.taken && !retired.instruction.transfer?.delaySlot));

/** `flushedBy` is a predictor of its own, whose mistakes flush the cache's pipeline. */
export function fetchFollower(geometry?: Geometry, flushedBy?: Prediction): Follower {
  const tags = geometry && new Tags(geometry);
  const lookUp = (address: number): number => (tags ? OUTCOMES[tags.access(address, 0)] : 0);
  let hasJumped = true;
  let flushed = 0;
  return {
    follow(retired, previous) {
      const { address, size } = retired.instruction;
      const opensLine = geometry !== undefined && opens(retired.instruction, geometry.lineBytes);
      const jumps = leavesLine(retired);
      const learn = flushedBy?.followers.predictor?.follow(retired);
      const flushes = [0, 1].map((predictor) => flushedBy?.refetchesAfter(retired, { predictor }) ?? false);
      // Running on within a line always hits, and changes no tag.
      if (previous && !leavesLine(previous) && !opensLine && !jumps && !flushedBy) return undefined;
      const onEntry = address % PORT_BYTES === 0 ? 0 : UNFORESEEN;
      return (probed, at) => {
        let outcome = hasJumped ? onEntry + flushed + lookUp(address) : 0;
        if (opensLine) outcome += lookUp(address + size - 1);
        flushed = flushes[learn ? learn(probed, at) : 0] ? FLUSHED : 0;
        hasJumped = jumps || flushed !== 0;
        return outcome;
      };
    },
  };
}

export const dataAddresses: Probe = ({ accesses }) => accesses.map(({ address }) => lowWord(address));

export function dataFollower(geometry?: Geometry): Follower {
  const tags = geometry && new Tags(geometry);
  const lookUp = (address: number, written: number): number =>
    tags ? OUTCOMES[tags.access(address, written)] : 0;
  const touch = (address: number, bytes: number, written: number): number =>
    (address & (PORT_BYTES - 1)) + bytes <= PORT_BYTES
      ? lookUp(address, written)
      : lookUp(address, written) + UNFORESEEN + lookUp(address + bytes - 1, written);
  return {
    probe: dataAddresses,
    follow({ instruction: { accesses }, skipped, annulled }) {
      if (skipped || annulled || accesses.length === 0) return undefined;
      const sizes = accesses.map(({ bytes }) => bytes);
      const written = accesses.map(({ isStore }) => Number(isStore));
      return (probed, at) => {
        let outcome = 0;
        for (let index = 0; index < sizes.length; index++)
          outcome += touch(probed[at + index], sizes[index], written[index]);
        return outcome;
      };
    },
  };
}
