import { bundledPrograms } from '../../src/study/program.ts';
import { testBundledPrograms, testCsmith } from './agreement.ts';
import { rv32 } from './targets/riscv.ts';

testBundledPrograms(
  rv32,
  bundledPrograms.filter(({ kind }) => kind === 'integer'),
);
testCsmith(rv32);
