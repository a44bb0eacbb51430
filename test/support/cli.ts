/** Runs the built command, as a user would. */
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const COMMAND = resolve('dist/unclocked.js');

/** Words are split at spaces unless they are given as an array. */
export function unclocked(words: string | string[], options: { input?: string; cwd?: string } = {}) {
  const args = typeof words === 'string' ? words.split(' ') : words;
  const { stdout, stderr, status } = spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    ...options,
  });
  return { stdout, stderr, status };
}

/** What the command writes with `--json -`. */
export function jsonOf(words: string | string[], options: { input?: string; cwd?: string } = {}) {
  const [command, ...rest] = typeof words === 'string' ? words.split(' ') : words;
  const { stdout, stderr } = unclocked([command, '--json', '-', ...rest], options);
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}
