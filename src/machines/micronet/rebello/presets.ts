import { preset, type Preset } from '../../family.ts';
import { perfectMemory } from '../../memory/index.ts';
import { baselineDesign, type Parameters as Costs } from './baselines.ts';
import { stepDesign, type Parameters } from './design.ts';

export const REBELLO =
  'V. E. F. Rebello, On the Distribution of Control in Asynchronous Processor Architectures, 1996';

const common = { mulScale: 1, divScale: 1, ...perfectMemory, nsPerUnit: 1 };

/** In ns. The thesis gives only totals: this split is ours, from its utilisations and program times. */
const first: Parameters = {
  ...{ serial: true, wb: 'private', storeOnZ: false, forward: false, earlyAck: false, fastBus: false },
  ...{ gap: 17, cycle: { alu: 24, load: 43, store: 23 }, work: { alu: 4, load: 23, store: 9 } },
  ...{ operandFetch: 11, writeBack: 9, storeEnd: 1, wake: 4, startUp: 7, storeStartUp: 5 },
  ...common,
  counterHz: 1e9,
};

/** Chapter 5. Each step keeps what it does not change. */
const refinements: [summary: string, changes: Partial<Parameters>][] = [
  ['one instruction at a time', {}],
  ['units overlap, each with its own write bus', { serial: false }],
  ['one write bus, claimed at issue', { wb: 'blocking', storeOnZ: true }],
  ['only the write-back waits its turn', { wb: 'ordered', gap: 16, cycle: { alu: 21, load: 42, store: 23 } }],
  ['results return in any order', { wb: 'tagged', gap: 17 }],
  ['interfaces buffer their requests', { gap: 12, cycle: { alu: 15, load: 39, store: 23 } }],
  ['forwarding', { forward: true, storeOnZ: false, cycle: { alu: 15, load: 38, store: 23 } }],
  ['an interface is free once it has its operands', { earlyAck: true }],
  ['faster buses', { fastBus: true, gap: 10 }],
];

const steps = refinements.map(([summary], index): [string, Preset] => {
  const values = refinements
    .slice(0, index + 1)
    .reduce((soFar, [, changes]) => ({ ...soFar, ...changes }), first);
  const step = preset(stepDesign, {
    summary: `Rebello's step ${index + 1}: ${summary}`,
    paper: REBELLO,
    unit: 'ns',
    delaysFrom: "Rebello's chapter 5",
    values,
    published: ['serial', 'wb', 'storeOnZ', 'forward', 'earlyAck', 'fastBus', 'cycle', 'memory', 'nsPerUnit'],
  });
  return [`rebello-${index + 1}`, step];
});

/** A column of Table 4-2, in ns. */
const baseline = (summary: string, costs: Omit<Costs, keyof typeof common | 'offsetWord'>): Preset =>
  preset(baselineDesign, {
    summary,
    paper: REBELLO,
    unit: 'ns',
    delaysFrom: "Rebello's chapter 4",
    values: { ...costs, offsetWord: false, ...common },
    // prettier-ignore
    published: [
      'period', 'alu', 'load', 'store', 'offsetLoad', 'offsetStore', 'offsetAddress',
      'savePc', 'jump', 'notTaken', 'taken', 'memory', 'nsPerUnit',
    ],
  });

export const rebelloPresets: Readonly<Record<string, Preset>> = {
  ...Object.fromEntries(steps),
  'rebello-sync': baseline("Rebello's clocked two-stage baseline", {
    ...{ period: 36, alu: 36, load: { unrelated: 54, related: 54 }, store: 36 },
    ...{ offsetLoad: { unrelated: 99, related: 99 }, offsetStore: 81, offsetAddress: 81 },
    ...{ savePc: 45, jump: 45, notTaken: 72, taken: 81, counterHz: null },
  }),
  'rebello-async': baseline('its self-timed twin', {
    ...{ period: null, alu: 26, load: { unrelated: 26, related: 34 }, store: 26 },
    ...{ offsetLoad: { unrelated: 55, related: 60 }, offsetStore: 55, offsetAddress: 55 },
    ...{ savePc: 32, jump: 32, notTaken: 59, taken: 63, counterHz: 1e9 },
  }),
};
