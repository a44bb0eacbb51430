/** Result files, and the exit status. */
import type { RunResult } from '../study/result.ts';
import { checkWritable, writeWhole } from '../support/files.ts';
import { STDOUT, write } from './streams.ts';

export const STANDARD_OUTPUT = '-';

export const Status = { limit: 124, error: 125, interrupt: 130, closedPipe: 141 };

export function checkOutputs(outputs: readonly (string | undefined)[], inputs: readonly string[]): void {
  for (const path of outputs) if (path !== undefined && path !== STANDARD_OUTPUT) checkWritable(path, inputs);
}

export function writeOutput(path: string, text: string): void {
  if (path === STANDARD_OUTPUT) write(STDOUT, Buffer.from(text));
  else writeWhole(path, text);
}

export const toJson = (result: object): string => `${JSON.stringify(result, null, 2)}\n`;

export function statusOf({ stop, exitCode }: RunResult): number {
  if (stop === 'exit' || stop === 'self-loop') return exitCode ?? 0;
  return Status[stop === 'fault' ? 'error' : stop];
}
