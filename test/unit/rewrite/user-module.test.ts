import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { UserError } from '../../../src/support/errors.ts';
import { ret } from '../../support/riscv.ts';
import { scratchFolder } from '../../support/tools.ts';
import { at, chains, rewrite } from './support.ts';

const folder = scratchFolder();
const program = { code: [...chains, ret] };
let count = 0;

function moduleOf(source: string) {
  const path = join(folder, `module-${count++}.mjs`);
  writeFileSync(path, source);
  return path;
}

test('the example interleaves two chains', async () => {
  const { originalAddress } = await rewrite(program, {}, './examples/critical-path.mjs');
  expect([...originalAddress]).toEqual([
    [at(1), at(2)],
    [at(2), at(1)],
  ]);
});

test('a module can ask the machine which order is faster', async () => {
  const source = `export default ({ nodes }, { time }) =>
    [nodes, [0, 2, 1, 3, 4].map((index) => nodes[index])].sort((a, b) => time(a) - time(b))[0];`;
  expect((await rewrite(program, {}, moduleOf(source))).coverage.changed.instructions).toBe(2);
});

test.each([
  [
    'export default ({ nodes }) => nodes.reverse()',
    /breaks the true dependence through a2 from "addi a2,a2,1" at 0x10100 to "addi a3,a2,1" at 0x10104$/,
  ],
  ['export default ({ nodes }) => nodes.slice(1)', /leaves out "addi a2,a2,1"/],
  ['export default ({ nodes }) => [nodes[0], ...nodes]', /repeats "addi a2,a2,1"/],
  ['export default () => [0, 1, 2, 3, 4]', /not one of the graph's nodes/],
  ['export default () => {}', /must return an array/],
  ['export default () => { throw new Error("oops") }', /failed on the block at 0x10100: oops$/],
  ['export const order = 1', /default export/],
  ['throw new Error("oops")', /^cannot load the scheduler .*: oops$/],
])('%s is refused', async (source, message) => {
  const attempt = rewrite(program, {}, moduleOf(source));
  await expect(attempt).rejects.toThrow(UserError);
  await expect(attempt).rejects.toThrow(message);
});

test('a missing module is named', async () => {
  await expect(rewrite(program, {}, './missing.mjs')).rejects.toThrow(/missing.mjs: no such file/);
});
