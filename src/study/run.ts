/** One program on one machine under one scheduler. */
import pick from 'lodash/pick.js';
import { readExecutable } from '../elf/executable.ts';
import type { Symbols } from '../elf/symbols.ts';
import type { Stop } from '../engine/engine.ts';
import { VERSION } from '../support/package.ts';
import { NO_MACHINE, type Machine } from './machine.ts';
import { measurementsOf } from './measurements.ts';
import { mixCounters, profileOf } from './profile.ts';
import type { Program } from './program.ts';
import { SCHEMA, type RunResult } from './result.ts';
import { NO_SCHEDULER, scheduleProgram, type SchedulerChoice } from './schedule.ts';
import { scoreOf } from './scores.ts';
import { Simulation, type SimulationOptions } from './simulation.ts';

export interface RunOptions extends SimulationOptions {
  readonly args: readonly string[];
  /** A benchmark's iteration count, for one that prints none. */
  readonly iterations?: number;
}

export interface Point {
  readonly program: Program;
  readonly machine?: Machine;
  readonly scheduler: SchedulerChoice;
}

function describeStop(stop: Stop, symbols: Symbols): { error?: string; note?: string } {
  if (stop.reason === 'exit') return { note: stop.note };
  const place = symbols.describe(stop.address);
  switch (stop.reason) {
    case 'fault':
      return { error: `${stop.message}, at ${place}` };
    case 'error':
      return { error: stop.message };
    case 'interrupt':
      return { error: `interrupted at ${place}` };
    case 'limit':
      return { note: `stopped by the instruction limit, at ${place}` };
    case 'self-loop':
      return { note: `the program ended in a jump to itself, at ${place}` };
  }
}

export async function runPoint(
  { program, machine, scheduler }: Point,
  options: RunOptions,
): Promise<RunResult> {
  const rescheduled =
    scheduler.name === NO_SCHEDULER
      ? undefined
      : await scheduleProgram(program, scheduler, machine, options.args);
  const executable = rescheduled ? readExecutable(rescheduled.bytes, program.name) : program.executable;
  const { args, seeds } = options;
  const subject = {
    executable,
    argv: [program.ownName, ...args],
    machine,
    originalAddress: rescheduled?.originalAddress,
  };
  const simulation = new Simulation(subject, options);
  const stop = await simulation.run();

  const { engine, timing, region, observer, warnings } = simulation;
  const counts = region ?? engine.blocks;
  const profile = profileOf(engine.blocks, (step) => counts.timesRun(step), executable.symbols, timing);
  const mix = mixCounters.map((name) => profile.mix[name]);
  const measured =
    machine && timing && (await measurementsOf(timing.ledger, seeds.length, machine.preset.unit, mix));
  const { error, note } = describeStop(stop, executable.symbols);
  return {
    schema: SCHEMA,
    version: VERSION,
    program: { name: program.name, args, isa: executable.isa.name, sha256: program.sha256 },
    machine: {
      name: machine?.name ?? NO_MACHINE,
      technology: machine?.technology?.name ?? null,
      parameters: machine?.parameters ?? {},
    },
    scheduler: scheduler.name,
    seeds,
    stop: stop.reason,
    error,
    exitCode: stop.reason === 'exit' ? stop.exitCode : null,
    instructions: profile.instructions,
    time: measured?.time ?? null,
    causes: measured?.causes ?? {},
    counters: { ...profile.mix, ...measured?.counters },
    ...(await scoreOf(observer, seeds.length, options.iterations)),
    functions: profile.functions,
    region: region && { symbol: options.region!, calls: region.calls },
    schedule: rescheduled && {
      options: pick(rescheduled.setup.options, Object.keys(scheduler.options)),
      coverage: rescheduled.coverage,
      profile: rescheduled.profile,
      optimality: rescheduled.optimality,
    },
    readsClock: observer.readsClock,
    notes: [...(note ? [note] : []), ...warnings],
  };
}
