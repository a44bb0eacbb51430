import { testBundledPrograms } from './agreement.ts';
import { testCsmith } from './csmith.ts';
import { rv32 } from './targets/riscv.ts';

testBundledPrograms(rv32);
testCsmith(rv32);
