/** Studies, and sweeps that a test can interfere with. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { COMMAND } from './cli.ts';

/** Writes a file in the folder, and gives its path. Anything but text is written as JSON. */
export function writeIn(folder: string, name: string, contents: unknown) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof contents === 'string' ? contents : JSON.stringify(contents));
  return path;
}

export const csvIn = (out: string) => readFileSync(join(out, 'results.csv'), 'utf8');

export const storedIn = (out: string) =>
  existsSync(join(out, 'points'))
    ? readdirSync(join(out, 'points')).filter((name) => name.endsWith('.json'))
    : [];

export function startSweep(words: string[], env = {}) {
  const child = spawn(process.execPath, [COMMAND, 'sweep', ...words], { env: { ...process.env, ...env } });
  let stderr = '';
  child.stderr.on('data', (part) => (stderr += part));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, stderr })) };
}

export async function until(isSo: () => unknown, seconds = 100) {
  for (const end = Date.now() + 1000 * seconds; !isSo(); await setTimeout(50))
    if (Date.now() > end) throw new Error(`gave up waiting for ${isSo}`);
}

/** A scheduler that changes nothing, but whose points cannot finish while the file in $HOLD exists. */
export const HOLDING_SCHEDULER = `
import { existsSync } from 'node:fs';
export default ({ nodes }) => {
  while (existsSync(process.env.HOLD ?? '')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  return nodes;
};`;
