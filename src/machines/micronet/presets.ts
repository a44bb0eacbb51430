import { uniform } from '../distribution.ts';
import { preset, type Family } from '../family.ts';
import { perfectMemory } from '../memory/index.ts';
import { soteloDesign } from './design.ts';
import type { Parameters } from './parameters.ts';
import { rebelloPresets } from './rebello/presets.ts';

/** In ns, from Table 4.1. */
const values: Parameters = {
  nAU: 1,
  delays: 'random',
  period: null,
  issue: uniform(1, 2),
  read: uniform(2, 4),
  write: uniform(2, 4),
  recovery: uniform(0.5, 1),
  arithmetic: { distribution: 'linear', min: 4, max: 8.5 },
  ...{ move: null, multiply: null, divide: null, mulScale: 1, divScale: 1 },
  ...{ logic: uniform(2, 7), shift: null, compare: null },
  ...{ float: uniform(6, 8), floatDivide: uniform(6, 8) },
  ...{ hit: 10, miss: 20, pMiss: 1 / 3 },
  ...{ fetch: 0, branch: 0, redirect: 0, splitCompare: false },
  ...perfectMemory,
  nsPerUnit: 1,
  counterHz: 1e9,
};

// prettier-ignore
const published: (keyof Parameters)[] = [
  'nAU', 'delays', 'issue', 'read', 'write', 'arithmetic', 'move', 'multiply', 'divide', 'mulScale', 'divScale',
  'logic', 'shift', 'compare', 'float', 'hit', 'miss', 'pMiss', 'memory', 'nsPerUnit',
];

const thesis = { unit: 'ns', delaysFrom: "Sotelo's thesis" } as const;

export const micronet: Family = {
  paper: 'S. Sotelo-Salazar, Instruction Scheduling in Micronet-based Asynchronous ILP Processors, 2003',
  presets: {
    sotelo: preset(soteloDesign, {
      ...thesis,
      summary: 'scalar micronet with random delays and no forwarding',
      values,
      published: [...published, 'period', 'recovery'],
    }),
    'sotelo-sync': preset(soteloDesign, {
      ...thesis,
      summary: 'the same under a 3 ns clock, which is our own twin for it',
      values: { ...values, period: 3, recovery: 0, counterHz: null },
      published,
    }),
    ...rebelloPresets,
  },
};
