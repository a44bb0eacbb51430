// The fewest KeyRing units that come within 5% of the best: node examples/script.mjs
import { run } from 'unclocked';

const times = new Map();
for (const units of [2, 3, 6]) {
  const { time } = await run('sort', { machine: 'keyring', set: { units, alpha: 6 / units }, args: ['1'] });
  times.set(units, time.mean);
  console.log(`${units} units: ${time.mean} ${time.unit}`);
}
const best = Math.min(...times.values());
console.log(`${[...times].find(([, time]) => time <= 1.05 * best)[0]} units are enough`);
