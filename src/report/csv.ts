/** Results as tidy CSV: one row for each run and seed. */
import { stringify } from 'csv-stringify/sync';
import type { CompareResult } from '../study/result.ts';

export function resultsCsv({ runs, comparisons }: CompareResult): string {
  const rows = runs.flatMap((run, index) => {
    const comparison = comparisons.find((it) => it.run === index);
    return run.seeds.map((seed, at) => ({
      program: run.program.name,
      args: run.program.args.join(' '),
      isa: run.program.isa,
      machine: run.machine.name,
      scheduler: run.scheduler,
      seed,
      stop: run.stop,
      exitCode: run.exitCode,
      instructions: run.instructions,
      time: run.time?.samples[at],
      unit: run.time?.unit,
      score: run.benchmark?.score?.samples[at],
      metric: comparison?.metric,
      speedup: comparison?.speedup,
      speedupCi95: comparison?.ci95,
    }));
  });
  // A spreadsheet would run a name that starts with = as a formula.
  return stringify(rows, { header: true, escape_formulas: true });
}
