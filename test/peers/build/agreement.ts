/** What `build` makes must do under qemu what the compiler's own code does, whatever the scheduler. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sumBy from 'lodash/sumBy.js';
import { describe, expect, test } from 'vitest';
import type { IsaName } from '../../../isa/index.ts';
import { Compilation } from '../../../src/study/build/compilation.ts';
import { bundledPrograms, loadProgram } from '../../../src/study/program.ts';
import { outputOf, scratchFolder } from '../../support/tools.ts';
import { built, compile, expectAllAgree, outcomeOf } from './support.ts';

const CSMITH_SEEDS = Number(process.env.CSMITH_SEEDS);
const QEMU_LIMIT_MS = 1000;
/** Small programs, of which more of the code runs. */
const CSMITH_FLAGS = ['--max-funcs', '3', '--max-block-depth', '4', '--max-expr-complexity', '4'];
/** The full run takes every bundled program on every ISA. A shorter one shares them out. */
const STRIDE = CSMITH_SEEDS >= 30 ? 1 : 6;

/** By turns. The first is as a user would build it. */
const levels = [
  ['-O2'],
  ['-O2', '-fno-schedule-insns', '-fno-schedule-insns2'],
  ['-O1', '-g'],
  ['-Os'],
  ['-O2', '-fPIC'],
];

export function testBuilds(isa: IsaName, offset: number) {
  const folder = scratchFolder();

  describe(`${isa}: the bundled program`, () => {
    const chosen = bundledPrograms.filter((_, at) => (at + offset) % STRIDE === 0);
    test.each(chosen.map(({ name }, at) => [name, at] as const))('%s', async (name, turn) => {
      const prebuilt = readFileSync(loadProgram(`${name}@${isa}`).path);
      const plain = new Compilation({ sources: [name], isa, flags: [] }, { isForScheduling: false });
      expect(prebuilt.equals(plain.link((await built(plain, 'none')).objects)), 'as build.sh makes it').toBe(
        true,
      );

      const expected = outcomeOf(isa, prebuilt, folder, ['1']);
      expect(expected?.stdout).toMatch(/, ok/);
      const summaries = await expectAllAgree(compile([name], isa), expected, folder, turn, ['1']);
      for (const { covered, instructions, changedBlocks, restoredFunctions } of summaries) {
        expect(covered / instructions).toBeGreaterThan(0.95);
        expect(changedBlocks).toBeGreaterThan(0);
        expect(restoredFunctions).toBe(0);
      }
    });
  });

  let seed = 0;
  /** Some csmith programs never end, and some are empty. */
  async function nextProgram(flags: string[]) {
    for (;;) {
      const source = join(folder, `${++seed}.c`);
      const text = outputOf('csmith', ['--seed', `${seed}`, ...CSMITH_FLAGS], { cwd: folder });
      if (!text.includes('for (g_')) continue;
      writeFileSync(source, text);
      const compilation = compile([source], isa, [...flags, '-w', '-I/usr/include/csmith']);
      const expected = outcomeOf(
        isa,
        compilation.link((await built(compilation, 'none')).objects),
        folder,
        [],
        QEMU_LIMIT_MS,
      );
      if (expected) return { compilation, expected };
    }
  }

  test.each([...Array(CSMITH_SEEDS).keys()])(`${isa}: csmith program %i`, async (turn) => {
    const { compilation, expected } = await nextProgram(levels[turn % levels.length]);
    expect(expected.stdout).toMatch(/checksum/);
    const summaries = await expectAllAgree(compilation, expected, folder, turn);
    expect(sumBy(summaries, 'changedBlocks')).toBeGreaterThan(summaries.length);
  });
}
