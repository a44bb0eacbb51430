// Times whole processes.
import { spawnSync } from 'node:child_process';

/** Background compilation is part of the cost, so everything gets one core where the system allows. */
export const pinning = spawnSync('taskset', ['-c', '0', 'true']).status === 0 ? ['taskset', '-c', '0'] : [];

const REPORT_MEMORY = `data:text/javascript,
  import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

function timeProcess(words) {
  const [command, ...args] = [...pinning, ...words];
  const started = performance.now();
  const { status, error, output } = spawnSync(command, args, {
    stdio: Array(4).fill('pipe'),
    encoding: 'utf8',
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${words.join(' ')} failed: ${error?.message ?? output[2]}`);
  return { seconds, output };
}

export const timeOther = (...words) => timeProcess(words).seconds;

export function timeOurs(program, flags, size) {
  const command = [process.execPath, '--import', REPORT_MEMORY, 'dist/unclocked.js'];
  const { seconds, output } = timeProcess([
    ...command,
    'run',
    program,
    ...flags.split(' '),
    '--json',
    '-',
    '--',
    `${size}`,
  ]);
  return { seconds, instructions: JSON.parse(output[1]).instructions, megabytes: Number(output[3]) / 1024 };
}
