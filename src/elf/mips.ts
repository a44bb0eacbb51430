/** What the flags in a MIPS file's header ask for. */
import { isas } from '../../isa/index.ts';
import type { Isa } from '../../isa/instruction.ts';
import { cures } from '../../isa/mips/refused.ts';
import type { Elf } from './reader.ts';

const Flag = { n32: 0x20, wideFloats: 0x200, nan2008: 0x400, microMips: 0x200_0000, mips16: 0x400_0000 };
/** o64 and the 64-bit embedded ABI. */
const WIDE_ABIS = [2, 4];
/** Of MIPS32 and of MIPS64. It gives old encodings new meanings. */
const RELEASE_6 = [9, 10];

export function mipsRefusal({ flags, wordBytes }: Elf): string | undefined {
  const [abi, architecture] = [(flags >>> 12) & 15, flags >>> 28];
  if (wordBytes === 8 || flags & Flag.n32 || WIDE_ABIS.includes(abi)) {
    return 'is for a 64-bit MIPS ABI: compile with -mabi=32 -march=mips32r2';
  }
  if (RELEASE_6.includes(architecture)) return 'is for MIPS release 6: compile with -march=mips32r2';
  if (flags & (Flag.mips16 | Flag.microMips)) return `cannot run, as ${cures.compressed}`;
  return flags & Flag.nan2008 ? 'uses the NaNs of IEEE 754-2008: compile with -mnan=legacy' : undefined;
}

/** FPXX code runs in either mode. Pairs make the scheduler keep every dependence that either would have. */
export const mipsFor = ({ bigEndian, flags }: Elf): Isa =>
  isas.mips({ bigEndian, wideFloats: (flags & Flag.wideFloats) !== 0 });
