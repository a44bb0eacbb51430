import { uniform } from '../distribution.ts';
import { preset, type Family } from '../family.ts';
import { soteloDesign } from './design.ts';

export const micronet: Family = {
  paper: 'S. Sotelo-Salazar, Instruction Scheduling in Micronet-based Asynchronous ILP Processors, 2003',
  presets: {
    // Table 4.1.
    sotelo: preset(soteloDesign, {
      summary: 'scalar micronet with random delays and no forwarding',
      unit: 'ns',
      delaysFrom: "Sotelo's thesis",
      values: {
        nAU: 1,
        delays: 'random',
        issue: uniform(1, 2),
        read: uniform(2, 4),
        write: uniform(2, 4),
        recovery: uniform(0.5, 1),
        arithmetic: { distribution: 'linear', min: 4, max: 8.5 },
        logic: uniform(2, 7),
        float: uniform(6, 8),
        floatDivide: uniform(6, 8),
        hit: 10,
        miss: 20,
        pMiss: 1 / 3,
        mulScale: 1,
        divScale: 1,
        splitCompare: false,
        nsPerUnit: 1,
        counterHz: 1e9,
      },
      // prettier-ignore
      published: [
        'nAU', 'delays', 'issue', 'read', 'write', 'recovery', 'arithmetic', 'logic', 'float',
        'hit', 'miss', 'pMiss', 'mulScale', 'divScale', 'nsPerUnit',
      ],
    }),
  },
};
