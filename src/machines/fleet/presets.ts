import mapValues from 'lodash/mapValues.js';
import { preset, type Family } from '../family.ts';
import { perfectMemory } from '../memory/index.ts';
import { FABRIC_STAGES, fleetDesign } from './design.ts';
import { shipDelays } from './parameters.ts';

const common = { routes: [], issue: 0, ...perfectMemory, counterHz: 1e9 };

/** No paper on Fleet gives any delay. */
export const fleet: Family = {
  paper: 'A. Kamil, MIPS on FLEET, 2006',
  presets: {
    'fleet-trips': preset(fleetDesign, {
      summary: 'Fleet, one code bag at a time, counting only the trips through its switch fabric',
      unit: 'trips',
      delaysFrom: "trips through Fleet's switch fabric",
      values: {
        ...common,
        fabric: 1,
        dock: 0,
        fetch: 0,
        fifo: 0,
        ...mapValues(shipDelays, () => 0),
        nsPerUnit: 1,
      },
      published: [],
    }),
    'fleet-gd': preset(fleetDesign, {
      summary: 'the same with illustrative delays for the fabric, the docks and the ships',
      unit: 'gd',
      delaysFrom: 'our illustrative figures for Fleet',
      values: {
        ...common,
        ...{ fabric: 4 * FABRIC_STAGES, dock: 6, fetch: 30, fifo: 12, join: 4 },
        ...{ add: 18, stride: 18, logic: 6, shift: 12, compare: 12 },
        ...{ multiply: 100, divide: 100, float: 100, floatDivide: 100 },
        ...{ read: 30, write: 30, lookup: 30, system: 30, nsPerUnit: 0.02 },
      },
      published: [],
    }),
  },
};
