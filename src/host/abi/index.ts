import type { IsaName } from '../../../isa/index.ts';
import type { Abi } from './abi.ts';
import { armAbi } from './arm.ts';
import { mipsAbi } from './mips.ts';
import { riscvAbi } from './riscv.ts';

export const abis: Record<IsaName, Abi> = {
  rv32: riscvAbi('riscv32'),
  rv64: riscvAbi('riscv64'),
  mips: mipsAbi,
  arm: armAbi,
};
