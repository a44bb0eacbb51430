/** The parameters of a KeyRing, and the model that follows from them. */
import mapValues from 'lodash/mapValues.js';
import pick from 'lodash/pick.js';
import * as z from 'zod';
import { anyRandom, sumOfLongest, toDelay, type Delay } from '../delay.ts';
import { delaySchema } from '../distribution.ts';
import {
  clockParameters,
  delay,
  ONE_OF_EACH,
  parameter,
  TIME,
  type Context,
  type Design,
} from '../family.ts';
import type { Model } from '../model.ts';
import { keyRingRule } from './rule.ts';
import { iterativeKinds, slotsOf, type Slot } from './slots.ts';

const stage = z.int().min(0).nullable();

const fields = z.strictObject({
  units: parameter(z.int().min(1).max(64), 'E: execution units in the ring'),
  stages: parameter(z.int().min(2).max(64), 'S: stages in each unit'),
  alpha: parameter(z.int().min(1), 'how many stages each instruction trails the one before'),
  hop: parameter(
    z.union([delaySchema, z.array(delaySchema)]),
    "from a stage's pulse to the next: one delay for all, or a list with one for each stage",
    TIME,
  ),
  readStage: parameter(
    stage,
    'the stage that waits for operands, from 0; null for (stages - 1) / 2, rounded down',
  ),
  writeStage: parameter(stage, 'the stage that releases results; null for the last'),
  multiply: delay('a multiply on the inner ring, from the read pulse to the next'),
  divide: delay('a divide, likewise'),
  float: delay('floating point but for divide and square root, likewise'),
  floatDivide: delay('floating-point divide and square root, likewise'),
  release: delay('lifting a stall'),
  ...clockParameters,
});

type Given = z.infer<typeof fields>;
type Parameters = Given & { readStage: number; writeStage: number };

const complete = (given: Given): Parameters => ({
  ...given,
  readStage: given.readStage ?? Math.floor((given.stages - 1) / 2),
  writeStage: given.writeStage ?? given.stages - 1,
});

const hopsOf = ({ hop, stages }: Given): Delay[] =>
  Array.isArray(hop) ? hop.map((each) => toDelay(each)) : Array<Delay>(stages).fill(toDelay(hop));

const schema = fields.superRefine(
  (given, context) => {
    const { stages, alpha, readStage, writeStage } = complete(given);
    const require = (holds: boolean, key: keyof Given, message: string): void => {
      if (!holds) context.addIssue({ code: 'custom', path: [key], message });
    };
    const hops = hopsOf(given);
    require(alpha <= stages, 'alpha', `must not exceed stages (${stages})`);
    require(hops.length === stages, 'hop', `lists ${hops.length} delays for ${stages} stages`);
    require(hops.every((hop) => hop.mean > 0), 'hop', 'must be more than zero');
    require(writeStage < stages, 'writeStage', `must be less than stages (${stages})`);
    require(readStage < writeStage, 'readStage', `must be less than writeStage (${writeStage})`);
  },
  { when: ({ issues }) => issues.length === 0 },
);

function model(given: Parameters, { registers }: Context): Model<Slot> {
  const innerRing = mapValues(pick(given, iterativeKinds), (spec) => toDelay(spec));
  const ring = { ...given, registers, hops: hopsOf(given), innerRing, release: toDelay(given.release) };
  const delays = [...ring.hops, ...Object.values(innerRing), ring.release];
  const longestInner = Math.max(...Object.values(innerRing).map(({ max }) => max));
  return {
    isRandom: anyRandom(delays),
    // A taken branch flushes every other unit.
    slotsOf: (retired) => slotsOf(retired, given.units - 1),
    recurrence: {
      reach: (given.units + 1) * (sumOfLongest(ring.hops) + longestInner + ring.release.max),
      rule: (algebra) => keyRingRule(ring, algebra),
    },
  };
}

function warnings(given: Parameters): string[] {
  const { units, stages, alpha } = given;
  const hops = hopsOf(given);
  // In hardware, a key that wraps round comes from a later instruction. It is never the last to arrive
  // while the first alpha hops are the shortest.
  const longestEarly = Math.max(...hops.slice(0, alpha).map(({ max }) => max));
  const isExact = alpha === 1 || units === 1 || hops.slice(alpha).every(({ min }) => min >= longestEarly);
  return [
    ...(alpha * units === stages
      ? []
      : [`a (${units}, ${stages}, ${alpha}) KeyRing cannot be built: that needs alpha × units = stages`]),
    ...(isExact ? [] : [`times are approximate, as this KeyRing's first ${alpha} hops are not its shortest`]),
  ];
}

export const ringDesign: Design<Given, Parameters> = {
  schema,
  complete,
  model,
  target: () => ONE_OF_EACH,
  warnings,
};
