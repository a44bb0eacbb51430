/** How users write a delay: a number, or a distribution. Both are in the machine's unit of time. */
import * as z from 'zod';

/** Keeps every drawn delay within 31 bits of ticks. */
const LONGEST = 1e6;

export const duration = z.number().min(0).max(LONGEST);
export const probability = z.number().min(0).max(1);

const range = { min: duration, max: duration };
const isOrdered = ({ min, max }: { min: number; max: number }): boolean => min <= max;
const unordered = 'has a min above its max';

const distribution = z.discriminatedUnion('distribution', [
  z.strictObject({ distribution: z.literal('uniform'), ...range }).refine(isOrdered, unordered),
  // The density is highest at `peak`, by default `min`, and falls to nothing at the other end.
  z
    .strictObject({ distribution: z.literal('linear'), ...range, peak: z.enum(['min', 'max']).optional() })
    .refine(isOrdered, unordered),
  z.strictObject({ distribution: z.literal('normal'), mean: duration, sd: duration.max(LONGEST / 4) }),
  z
    .strictObject({ distribution: z.literal('two-point'), ...range, pMax: probability })
    .refine(isOrdered, unordered),
  z
    .strictObject({
      distribution: z.literal('histogram'),
      bins: z.array(z.tuple([duration, z.number().min(0)])),
    })
    .refine(
      ({ bins }) => bins.some(([, weight]) => weight > 0),
      'needs a [delay, weight] bin of some weight',
    ),
]);

export const delaySchema = z.union([duration, distribution]);

export type DelaySpec = z.infer<typeof delaySchema>;

export const uniform = (min: number, max: number): DelaySpec => ({ distribution: 'uniform', min, max });
