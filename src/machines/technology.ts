/** One table of delays from which every family derives its parameters, so that they can be ranked. */
import * as z from 'zod';
import { toDelay, TICKS_PER_UNIT } from './delay.ts';
import { uniform, type DelaySpec } from './distribution.ts';
import { delay, parameter } from './family.ts';

export const technologySchema = z.strictObject({
  fetch: delay('fetching an instruction'),
  decode: delay('decoding it'),
  registerRead: delay('reading the register file'),
  registerWrite: delay('writing it'),
  logic: delay('a logic operation or a move'),
  shift: delay('a shift'),
  add: delay('an add, subtract or compare'),
  branch: delay('resolving a branch'),
  load: delay('a load or store that hits, address included'),
  multiply: delay('a multiply'),
  divide: delay('a divide, integer or floating-point, or a square root'),
  float: delay('any other floating-point operation'),
  handshakeForward: delay("a handshake's request"),
  handshakeBack: delay('its acknowledgement'),
  clockOverhead: delay('set-up, skew and latch time in each clock cycle'),
  clockMargin: parameter(
    z.number().min(1),
    'the factor by which a fixed clock allows for the worst conditions',
  ),
  nsPerUnit: parameter(z.number().positive(), 'one gate delay', 'ns'),
});

export type Technology = z.infer<typeof technologySchema>;

const units = { logic: 6, shift: 12, add: 18, branch: 24, load: 36, multiply: 72, divide: 576, float: 72 };

/** In gate delays. */
const generic: Technology = {
  fetch: 15,
  decode: 10,
  registerRead: 13,
  registerWrite: 13,
  ...units,
  handshakeForward: 6,
  handshakeBack: 4,
  clockOverhead: 4,
  clockMargin: 1,
  nsPerUnit: 0.02,
};

const varying: Technology = {
  ...generic,
  ...Object.fromEntries(
    Object.entries(units).map(([name, longest]) => [name, uniform(longest / 2, longest)]),
  ),
};

export const technologies = { generic, varying };

/** What a clocked or matched-delay stage must allow for. */
export const worst = (spec: DelaySpec): number => toDelay(spec).max / TICKS_PER_UNIT;
