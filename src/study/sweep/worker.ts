/** Runs batches: as a thread of the pool, or as a program, for one task of a Slurm array. */
import { readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { UserError } from '../../support/errors.ts';
import { runBatch, type Batch, type Commission } from './batch.ts';
import { Inputs } from './inputs.ts';
import type { ArrayFile } from './slurm.ts';
import { Store } from './store.ts';

/** An error loses its class between threads, so a reason to end the sweep is returned. */
type Runner = (batch: Batch) => Promise<string | undefined>;

function runnerFor(commission: Commission): Runner {
  const [inputs, store] = [new Inputs(commission), new Store(commission.folder)];
  return async (batch) => {
    try {
      await runBatch(batch, commission, inputs, store);
      return undefined;
    } catch (error) {
      if (error instanceof UserError) return error.message;
      throw error;
    }
  };
}

async function runTask(path: string, task: number): Promise<void> {
  const { directory, commission, batches, tasks }: ArrayFile = JSON.parse(readFileSync(path, 'utf8'));
  process.chdir(directory);
  const run = runnerFor(commission);
  for (const batch of batches.filter((_, index) => index % tasks === task)) {
    const refusal = await run(batch);
    if (refusal === undefined) continue;
    console.error(`unclocked: ${refusal}`);
    process.exit(1);
  }
}

let threadsRunner: Runner | undefined;

export default function runInThread([commission, batch]: [Commission, Batch]): ReturnType<Runner> {
  return (threadsRunner ??= runnerFor(commission))(batch);
}

if (isMainThread) await runTask(process.argv[2], Number(process.env.SLURM_ARRAY_TASK_ID));
