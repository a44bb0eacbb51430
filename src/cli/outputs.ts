/** Result files, and the exit status. */
import { devNull } from 'node:os';
import { resolve } from 'node:path';
import type { RunResult } from '../study/result.ts';
import { UserError } from '../support/errors.ts';
import { checkWritable, WholeFile, writeWhole } from '../support/files.ts';
import { STDOUT, write } from './streams.ts';

export const STANDARD_OUTPUT = '-';

export const Status = { limit: 124, error: 125, interrupt: 130, closedPipe: 141 };

export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  const named = outputs.filter((path): path is string => path !== undefined && path !== devNull);
  const shared = named.find((path, index) => named.findIndex((it) => resolve(it) === resolve(path)) < index);
  if (shared !== undefined) throw new UserError(`two outputs go to ${shared}: each needs its own file`);
  for (const path of named) if (path !== STANDARD_OUTPUT) checkWritable(path, inputs);
}

export function writeOutput(path: string, text: string): void {
  if (path === STANDARD_OUTPUT) write(STDOUT, Buffer.from(text));
  else writeWhole(path, text);
}

const BATCH = 2 ** 16;

/** For an output too long to hold. `produce` is given the way to add to it. */
export async function streamOutput<Result>(
  path: string,
  produce: (add: (text: string) => void) => Promise<Result>,
): Promise<Result> {
  const file = path === STANDARD_OUTPUT ? undefined : new WholeFile(path);
  let batch = '';
  const flush = (): void => {
    if (file) file.write(batch);
    else writeOutput(path, batch);
    batch = '';
  };
  try {
    const result = await produce((text) => void ((batch += text).length > BATCH && flush()));
    flush();
    file?.keep();
    return result;
  } finally {
    file?.close();
  }
}

export const toJson = (result: object): string => `${JSON.stringify(result, null, 2)}\n`;

export function statusOf({ stop, exitCode }: RunResult): number {
  if (stop === 'exit' || stop === 'self-loop') return exitCode ?? 0;
  return Status[stop === 'fault' ? 'error' : stop];
}
