import * as z from 'zod';
import { simulateNetwork, type NetworkOptions as TextOptions } from '../circuits/network/index.ts';
import type { NetworkResult } from '../circuits/network/result.ts';
import { loadFleetSource, runFleet, type FleetResult } from '../study/fleet.ts';
import { DEFAULT_ACTIONS } from '../study/limits.ts';
import { runSchema } from '../study/run-schema.ts';
import { readText } from '../support/files.ts';
import { checked, checkName, count, flag, machineShape, machinesOf, programShape } from './options.ts';
import { terminalOf, text, type MachineOptions, type ProgramOptions } from './options.ts';

export type NetworkOptions = Omit<TextOptions, 'name'>;

export interface FleetOptions extends MachineOptions, ProgramOptions {
  readonly machine?: string;
  /** Translates a MIPS program as for SPIM. */
  readonly spim?: boolean;
  /** Shuffles the events that tie. */
  readonly seed?: number;
  readonly maxActions?: number;
}

const shared = { seed: runSchema.shape.seed, maxActions: count(0) };

/** Simulates a file of links and joints. */
export async function network(path: string, given: NetworkOptions = {}): Promise<NetworkResult> {
  checkName('network', path);
  const value = z.union([z.number(), z.string()]);
  const shape = { ...shared, set: z.record(z.string(), value).optional(), until: value.optional() };
  return simulateNetwork(readText(path), { ...checked('network', shape, given), name: path });
}

/** Runs a file of Fleet assembly, or translates a MIPS program and runs that. */
export async function fleet(program: string, given: FleetOptions = {}): Promise<FleetResult> {
  checkName('fleet', program);
  const options = checked(
    'fleet',
    { ...shared, ...machineShape, ...programShape, machine: text, spim: flag },
    given,
  );
  const { args, seed, dir, maxActions = DEFAULT_ACTIONS } = options;
  const [machine] = await machinesOf([options.machine ?? 'fleet'], options);
  const source = loadFleetSource(program, { isSpim: options.spim });
  return runFleet(source, machine, { args, seed, maxActions, folder: dir, terminal: terminalOf(options) });
}
