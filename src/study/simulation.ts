/** Joins a program, the engine and a machine, and runs them to the end. */
import { setImmediate } from 'node:timers/promises';
import type { Executable } from '../elf/executable.ts';
import type { Engine, Stop, Tuning } from '../engine/engine.ts';
import type { TraceSink } from '../engine/trace.ts';
import { boot } from '../host/boot.ts';
import type { Board } from '../host/devices/index.ts';
import type { Guest } from '../host/guest.ts';
import type { Terminal, World } from '../host/world.ts';
import { TICKS_PER_UNIT } from '../machines/delay.ts';
import { contextOf } from '../machines/family.ts';
import { UserError } from '../support/errors.ts';
import { Timing, type RunnerOptions } from '../timing/timing.ts';
import type { Machine } from './machine.ts';
import { Observer } from './observer.ts';
import { findFunction, MeasuredRegion } from './region.ts';

export interface SimulationOptions extends Board, Tuning, RunnerOptions {
  readonly seeds: readonly number[];
  readonly maxInstructions?: number;
  readonly folder?: string;
  readonly region?: string;
  readonly terminal?: Terminal;
  /** Stops the run, which still gives its result so far. */
  readonly signal?: AbortSignal;
  /** Called a few times a second. */
  readonly onProgress?: (instructions: number) => void;
  /** Hears each warning as it arises. */
  readonly onWarning?: (message: string) => void;
}

export interface Subject {
  readonly executable: Executable;
  readonly argv: readonly string[];
  readonly machine?: Machine;
  /** For a rescheduled program: where its moved instructions came from. */
  readonly originalAddress?: ReadonlyMap<number, number>;
}

/** With no machine, an instruction takes a nanosecond. */
const UNTIMED_COUNTER_HZ = 1e9;
const MOST_WARNINGS = 20;
const LOOK_UP_AFTER_MS = 100;

const silent: Terminal = { read: () => 0, write: () => {} };

export class Simulation {
  readonly engine: Engine;
  readonly timing?: Timing;
  readonly region?: MeasuredRegion;
  readonly observer = new Observer();
  readonly warnings = new Set<string>();
  private readonly guest: Guest;

  constructor(
    private readonly subject: Subject,
    private readonly options: SimulationOptions,
  ) {
    const { executable, machine, originalAddress } = subject;
    const regionEntry = options.region === undefined ? undefined : findFunction(executable, options.region);
    if (machine) {
      const steps = {
        step: (id: number) => this.engine.blocks.step(id),
        originalAddress: (address: number) => originalAddress?.get(address) ?? address,
      };
      const model = machine.model(contextOf(executable.isa));
      this.timing = new Timing(model, steps, options.seeds, options);
    }
    const sink: TraceSink = {
      probe: this.timing?.probe,
      consume: (trace, probed) => {
        this.region?.count(trace);
        this.timing?.feed(trace, probed, this.region?.isInside ?? true);
      },
    };
    const needsTrace = machine !== undefined || regionEntry !== undefined;
    this.guest = boot(executable, this.world(), {
      ...options,
      limit: options.maxInstructions,
      sink: needsTrace ? sink : undefined,
    });
    this.engine = this.guest.engine;
    if (regionEntry !== undefined) this.region = new MeasuredRegion(this.engine, regionEntry);
    for (const warning of machine?.warnings ?? []) this.warn(warning);
  }

  async run(): Promise<Stop> {
    const { engine, options } = this;
    try {
      let lookUpAt = performance.now() + LOOK_UP_AFTER_MS;
      while (!engine.advance()) {
        if (performance.now() < lookUpAt) continue;
        options.onProgress?.(engine.retired);
        await setImmediate();
        if (options.signal?.aborted) engine.stop = { reason: 'interrupt', address: engine.address };
        lookUpAt = performance.now() + LOOK_UP_AFTER_MS;
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      engine.stop = { reason: 'error', address: engine.address, message: error.message };
    } finally {
      this.guest.files.closeAll();
    }
    this.timing?.finish(this.region?.isInside ?? true);
    return engine.stop!;
  }

  private world(): World {
    const { terminal = silent, folder } = this.options;
    const { argv, machine } = this.subject;
    return {
      argv,
      folder,
      terminal: {
        read: (into) => terminal.read(into),
        write: (stream, bytes) => {
          this.observer.printed(bytes);
          terminal.write(stream, bytes);
        },
      },
      clock: {
        counterHz: machine?.parameters.counterHz ?? UNTIMED_COUNTER_HZ,
        nanoseconds: () => this.readClock(),
      },
      warn: (message) => this.warn(message),
    };
  }

  /** All the seeds share one execution, which sees the first one's clock. */
  private readClock(): number {
    this.engine.deliver();
    const nsPerUnit = (this.subject.machine?.parameters.nsPerUnit ?? 1) * (this.timing?.ledger.factor ?? 1);
    const bySeed = this.timing?.now().map((ticks) => (ticks * nsPerUnit) / TICKS_PER_UNIT) ?? [
      this.engine.retired,
    ];
    this.observer.readClock(bySeed);
    return bySeed[0];
  }

  private warn(message: string): void {
    if (this.warnings.has(message) || this.warnings.size === MOST_WARNINGS) return;
    this.warnings.add(message);
    this.options.onWarning?.(message);
  }
}
