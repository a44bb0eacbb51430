import { test } from 'vitest';
import { isas } from '../../../isa/index.ts';
import { presetNames } from '../../../src/study/machine.ts';
import { expectPresetsRun } from '../../support/presets.ts';

test.each(Object.keys(isas))('every preset runs the start of a program for %s', (isa) =>
  expectPresetsRun(`mixed@${isa}`, presetNames(), { maxInstructions: 500 }),
);
