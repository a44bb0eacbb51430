/** Whole programs on every preset. The long run takes the full product, and the short one a slice of it. */
import { test } from 'vitest';
import { isas } from '../../isa/index.ts';
import { presetNames } from '../../src/study/machine.ts';
import { bundledPrograms } from '../../src/study/program.ts';
import { expectPresetsRun } from '../support/presets.ts';

const programs = bundledPrograms.flatMap(({ name }) => Object.keys(isas).map((isa) => `${name}@${isa}`));

const presetsFor = (index: number) =>
  presetNames().filter((_, at) => process.env.EVERY_PRESET || at % programs.length === index);

test.each(programs.map((program, index) => [program, presetsFor(index)] as const))(
  '%s runs to its end on each of its presets',
  (program, presets) => expectPresetsRun(program, presets, { args: ['1'] }),
);
