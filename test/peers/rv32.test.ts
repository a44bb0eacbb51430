import { testBundledPrograms, testCsmith } from './agreement.ts';
import { rv32 } from './targets/riscv.ts';

testBundledPrograms(rv32);
testCsmith(rv32);
