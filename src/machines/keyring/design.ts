/** The parameters of a KeyRing, and the model that follows from them. */
import mapValues from 'lodash/mapValues.js';
import pick from 'lodash/pick.js';
import sum from 'lodash/sum.js';
import * as z from 'zod';
import { anyRandom, sumOfLongest, ticks, TICKS_PER_UNIT, toDelay, type Delay } from '../delay.ts';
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
import { memoryFrom, memoryOf, memoryParameters } from '../memory/index.ts';
import type { Model } from '../model.ts';
import { predictorParameter } from '../predictor.ts';
import { longKinds } from '../slots.ts';
import { worst, worstLongOperations, worstSteps, type Technology } from '../technology.ts';
import { energyParameter } from './energy.ts';
import { keyRingRule } from './rule.ts';
import { slotting, type Slot } from './slots.ts';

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
  predictor: predictorParameter,
  energy: energyParameter,
  ...memoryParameters,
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
  const hops = hopsOf(given);
  const innerRing = mapValues(pick(given, longKinds), (spec) => toDelay(spec));
  const meanHop = (stage: number): number => hops[stage].mean / TICKS_PER_UNIT;
  const memory = memoryOf(given, { fetchHit: meanHop(0), dataHit: meanHop(given.writeStage - 1) });
  const ring = { ...given, registers, hops, innerRing, release: toDelay(given.release), memory };
  const longestInner = Math.max(...Object.values(innerRing).map(({ max }) => max));
  return {
    isRandom: anyRandom([...hops, ...Object.values(innerRing), ring.release]),
    // A wrong prediction flushes every other unit.
    ...slotting(given.predictor, given.units - 1, memory),
    recurrence: {
      reach: (given.units + 1) * (sumOfLongest(hops) + longestInner + ring.release.max + memory.reach),
      rule: (algebra) => keyRingRule(ring, algebra),
    },
  };
}

/** Each delay element matches its stage's worst path. Keys are requests, and nothing acknowledges them. */
function derive(technology: Technology, { stages }: Given): Partial<Given> {
  const steps = worstSteps(technology);
  const logic = Object.values(steps);
  const request = worst(technology.handshakeForward);
  const isKeyV = stages === logic.length;
  const hop = isKeyV
    ? logic.map((own) => own + request)
    : ticks(sum(logic) / stages) / TICKS_PER_UNIT + request;
  // The inner ring does the work of the execute stage, whose hop is still to come.
  const innerRing = (length: number): number =>
    Math.max(0, (Array.isArray(hop) ? steps.read + request : hop) + length - steps.execute);
  return {
    ...{ hop, readStage: null, writeStage: null, release: 0 },
    ...mapValues(worstLongOperations(technology), innerRing),
    ...memoryFrom(technology),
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
  derive,
  target: () => ONE_OF_EACH,
  warnings,
};
