// npm run bench [-- CASE...]: our speed beside qemu-user's, on the same files in the same run.
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import max from 'lodash/max.js';
import meanBy from 'lodash/meanBy.js';
import memoize from 'lodash/memoize.js';
import { cases, qemuFor } from './cases.js';
import { pinning, timeOther, timeOurs } from './measure.js';
import { measureNetworks } from './networks.js';
import { measureScheduling } from './scheduling.js';

const QEMU_INSTRUCTIONS = 5e9;
const MOST_MEGABYTES = 300;
const TRIAL_SIZE = 50;

const programs = JSON.parse(readFileSync('programs/catalogue.json', 'utf8'))
  .filter(({ kind }) => kind === 'integer')
  .map(({ name }) => name);

const geometricMean = (values) => Math.exp(meanBy(values, Math.log));
const perRound = memoize((program) => timeOurs(program, '-m none', TRIAL_SIZE).instructions / TRIAL_SIZE);
const sizeFor = (program, instructions) => Math.max(1, Math.round(instructions / perRound(program)));

/** Instructions a second. It always gets a long run, so that its own start-up does not flatter us. */
const qemuSpeed = memoize((program) => {
  const [name, isa] = program.split('@');
  const size = sizeFor(program, QEMU_INSTRUCTIONS);
  return (size * perRound(program)) / timeOther(qemuFor[isa], `programs/bin/${name}.${isa}.elf`, `${size}`);
});

const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function measure({ name, isa, flags, billions, target, seeds = 1 }) {
  const runs = programs.map((base) => {
    const program = `${base}@${isa}`;
    const { seconds, instructions, megabytes } = timeOurs(program, flags, sizeFor(program, billions * 1e9));
    const speed = (instructions * seeds) / seconds;
    return { base, speed, ratio: speed / qemuSpeed(program), megabytes };
  });
  const ratio = geometricMean(runs.map((run) => run.ratio));
  const [worst] = runs.toSorted((a, b) => a.ratio - b.ratio);
  const megabytes = max(runs.map((run) => run.megabytes));
  const holds = ratio >= (target ?? 0) && megabytes < MOST_MEGABYTES;
  printRow(
    name,
    `\`${flags}\``,
    billions,
    (geometricMean(runs.map((run) => run.speed)) / 1e6).toPrecision(3).replace(/^.*e.*$/, Number),
    ratio.toPrecision(2),
    `${target ?? 'none'}${holds ? '' : ' (missed)'}`,
    `${worst.ratio.toPrecision(2)} (${worst.base})`,
    megabytes.toFixed(0),
  );
  return holds;
}

function measureGrowth({ name, flags, billions }) {
  const [short, long] = [0.5, 5].map((share) =>
    timeOurs('mixed', flags, sizeFor('mixed', share * billions * 1e9)),
  );
  console.log(
    `${name}: ${short.megabytes.toFixed(0)} MB, and ${long.megabytes.toFixed(0)} MB for ten times the run`,
  );
  return long.megabytes < MOST_MEGABYTES;
}

const wanted = process.argv.slice(2);
const names = [...cases.map(({ name }) => name), 'networks', 'scheduling'];
const unknown = wanted.find((name) => !names.includes(name));
if (unknown) throw new Error(`unknown case ${unknown}: choose from ${names.join(', ')}`);
const chosen = cases.filter(({ name }) => wanted.length === 0 || wanted.includes(name));

console.log(
  `${cpus()[0].model}, ${pinning.length > 0 ? 'one core' : 'all cores'}, Node ${process.versions.node}\n`,
);
printRow(
  'Case',
  'Flags',
  'Billion instructions',
  'Million a second',
  'Over qemu',
  'Target',
  'Worst program',
  'Peak MB',
);
printRow(...Array(8).fill('---'));
const held = chosen.map(measure);
console.log();
held.push(...chosen.filter(({ name }) => ['keyring', 'micronet'].includes(name)).map(measureGrowth));
if (wanted.length === 0 || wanted.includes('networks')) held.push(measureNetworks());
if (wanted.length === 0 || wanted.includes('scheduling')) held.push(measureScheduling());
process.exitCode = held.includes(false) ? 1 : 0;
