/** Delays as rules use them: in whole ticks, rounded once. */
import sum from 'lodash/sum.js';
import sumBy from 'lodash/sumBy.js';
import type { DelaySpec } from './distribution.ts';

export const TICKS_PER_UNIT = 1000;
export const QUANTILE_BITS = 16;

export type Delay = { readonly min: number; readonly max: number; readonly mean: number } & (
  | { readonly kind: 'fixed' | 'uniform' | 'falling' | 'rising' }
  /** `second` with probability `chance`, else `first`. */
  | { readonly kind: 'either'; readonly chance: number; readonly first: Delay; readonly second: Delay }
  /** Equally likely values, 2^QUANTILE_BITS of them. */
  | { readonly kind: 'table'; readonly quantiles: Int32Array }
);

/** Whether to draw each delay, or always to take one figure from its distribution. */
export type DelayMode = 'random' | 'min' | 'max' | 'mean';

export const ticks = (units: number): number => Math.round(units * TICKS_PER_UNIT);

export const fixed = (length: number): Delay => ({ kind: 'fixed', min: length, max: length, mean: length });

export function either(first: Delay, second: Delay, chance: number): Delay {
  if (chance === 0 || chance === 1) return chance === 0 ? first : second;
  const [min, max] = [Math.min(first.min, second.min), Math.max(first.max, second.max)];
  const mean = first.mean + chance * (second.mean - first.mean);
  return min === max ? fixed(min) : { kind: 'either', chance, first, second, min, max, mean };
}

function table(bins: readonly (readonly [length: number, weight: number])[]): Delay {
  const sorted = bins.filter(([, weight]) => weight > 0).sort(([a], [b]) => a - b);
  const share = sumBy(sorted, ([, weight]) => weight) / 2 ** QUANTILE_BITS;
  let [bin, covered] = [0, sorted[0][1]];
  const quantiles = Int32Array.from({ length: 2 ** QUANTILE_BITS }, (_, index) => {
    while (covered < (index + 0.5) * share && bin < sorted.length - 1) covered += sorted[++bin][1];
    return sorted[bin][0];
  });
  const [min, max] = [quantiles[0], quantiles[quantiles.length - 1]];
  return min === max
    ? fixed(min)
    : { kind: 'table', quantiles, min, max, mean: sum(quantiles) / quantiles.length };
}

/** Cut off at zero and at four standard deviations. */
function normalBins(mean: number, sd: number): [number, number][] {
  const half = 2 ** 13;
  return Array.from({ length: 2 * half + 1 }, (_, index) => {
    const deviations = (4 * (index - half)) / half;
    const length = mean + sd * deviations;
    return [length, length < 0 ? 0 : Math.exp(-(deviations ** 2) / 2)];
  });
}

export function toDelay(spec: DelaySpec, scale = 1): Delay {
  const scaled = (units: number): number => ticks(units * scale);
  if (typeof spec === 'number') return fixed(scaled(spec));
  if (spec.distribution === 'normal' || spec.distribution === 'histogram') {
    const bins = spec.distribution === 'normal' ? normalBins(spec.mean, spec.sd) : spec.bins;
    return table(bins.map(([length, weight]) => [scaled(length), weight]));
  }
  const [min, max] = [scaled(spec.min), scaled(spec.max)];
  if (min === max) return fixed(min);
  if (spec.distribution === 'two-point') return either(fixed(min), fixed(max), spec.pMax);
  if (spec.distribution === 'uniform') return { kind: 'uniform', min, max, mean: (min + max) / 2 };
  return spec.peak === 'max'
    ? { kind: 'rising', min, max, mean: (min + 2 * max) / 3 }
    : { kind: 'falling', min, max, mean: (2 * min + max) / 3 };
}

/** In the machine's unit. */
export const meanOf = (spec: DelaySpec): number => toDelay(spec).mean / TICKS_PER_UNIT;

export const inMode = (mode: DelayMode, delay: Delay): Delay =>
  mode === 'random' ? delay : fixed(Math.round(delay[mode]));

export const anyRandom = (delays: readonly Delay[]): boolean =>
  delays.some((delay) => delay.kind !== 'fixed');

export const sumOfLongest = (delays: readonly Delay[]): number => sumBy(delays, (delay) => delay.max);
