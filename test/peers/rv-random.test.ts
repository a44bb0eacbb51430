import { testRandomInstructions } from './random-instructions.ts';
import { randomRiscv } from './targets/riscv-random.ts';
import { rv32, rv64 } from './targets/riscv.ts';

testRandomInstructions(randomRiscv(rv32, 32));
testRandomInstructions(randomRiscv(rv64, 64));
