/** The parameters of Sotelo's micronet, and the model that follows from them. */
import mapValues from 'lodash/mapValues.js';
import * as z from 'zod';
import type { OperationKind } from '../../../isa/instruction.ts';
import { unitClassOf, type Target } from '../../../scheduler/target.ts';
import { anyRandom, either, inMode, sumOfLongest, toDelay, type Delay } from '../delay.ts';
import { probability } from '../distribution.ts';
import { clockParameters, delay, parameter, type Context, type Design } from '../family.ts';
import type { Model } from '../model.ts';
import { micronetRule } from './rule.ts';
import { slotsOf, type Slot } from './slots.ts';

const scale = z.number().positive().max(1000);

const schema = z.strictObject({
  nAU: parameter(z.int().min(1).max(8), 'arithmetic units, and pairs of read buses'),
  delays: parameter(
    z.enum(['random', 'min', 'max', 'mean']),
    'draw each delay, or take its min, max or mean',
  ),
  issue: delay('issuing an instruction'),
  read: delay('reading its operands'),
  write: delay('writing its result back'),
  recovery: delay('the rest that every component takes after each use'),
  arithmetic: delay('add, subtract, move, constants and addresses'),
  logic: delay('logic, shift, compare and no-op'),
  float: delay('floating point, but for divide and square root'),
  floatDivide: delay('floating-point divide and square root'),
  hit: delay('a load or store that hits'),
  miss: delay('a load or store that misses'),
  pMiss: parameter(probability, 'the chance of a miss, whatever the address'),
  mulScale: parameter(scale, 'how many times as long as an add a multiply takes'),
  divScale: parameter(scale, 'how many times as long as an add a divide takes'),
  splitCompare: parameter(z.boolean(), 'a branch on two registers first compares them in the logic unit'),
  ...clockParameters,
});

type Parameters = z.infer<typeof schema>;

const target = ({ nAU }: Parameters): Target => ({
  units: { arithmetic: nAU, logic: 1, float: 1, memory: 1 },
});

function model(given: Parameters, context: Context): Model<Slot> {
  const delays = mapValues(
    {
      issue: toDelay(given.issue),
      read: toDelay(given.read),
      write: toDelay(given.write),
      recovery: toDelay(given.recovery),
      arithmetic: toDelay(given.arithmetic),
      logic: toDelay(given.logic),
      float: toDelay(given.float),
      memory: either(toDelay(given.hit), toDelay(given.miss), given.pMiss),
      multiply: toDelay(given.arithmetic, given.mulScale),
      divide: toDelay(given.arithmetic, given.divScale),
      floatDivide: toDelay(given.floatDivide),
    },
    (drawn) => inMode(given.delays, drawn),
  );
  const latencyOf = (kind: OperationKind): Delay =>
    delays[kind === 'multiply' || kind === 'divide' || kind === 'floatDivide' ? kind : unitClassOf(kind)!];
  const mapping = { latencyOf, compareResult: given.splitCompare ? context.registers : undefined };
  const machine = { ...delays, ...target(given), readPairs: given.nAU, registers: context.registers + 1 };
  return {
    isRandom: anyRandom(Object.values(delays)),
    slotsOf: (retired) => slotsOf(retired, mapping),
    recurrence: {
      // One operation can be in a unit, one in front of it on each pair of buses, and one at issue.
      reach: (given.nAU + 2) * (sumOfLongest(Object.values(delays)) + 3 * delays.recovery.max),
      rule: (algebra) => micronetRule(machine, algebra),
    },
  };
}

export const soteloDesign: Design<Parameters> = { schema, complete: (given) => given, model, target };
