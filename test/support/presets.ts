/** What must hold whenever a preset runs a bundled program. */
import sum from 'lodash/sum.js';
import { expect } from 'vitest';
import { simulate, type Request } from './simulate.ts';

/** The program does what it does with no machine, and takes a time that its causes sum to. */
export async function expectPresetsRun(program: string, machines: readonly string[], request: Request) {
  const { result: untimed, stdout } = await simulate(program, request);
  for (const machine of machines) {
    const timed = await simulate(program, { ...request, machine });
    const { stop, error, exitCode, instructions, time, causes, counters } = timed.result;
    expect({ machine, stop, error, exitCode, instructions, stdout: timed.stdout }).toEqual({
      ...{ machine, stop: untimed.stop, error: undefined, exitCode: untimed.exitCode },
      ...{ instructions: untimed.instructions, stdout },
    });
    expect(sum(Object.values(causes)) / time!.mean, machine).toBeCloseTo(1, 9);
    expect(Object.values(counters).every(Number.isFinite), machine).toBe(true);
  }
}
