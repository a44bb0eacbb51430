import { testRandomInstructions } from './random-instructions.ts';
import { mipseb, mipsel, randomMips } from './targets/mips.ts';

for (const target of [mipsel, mipseb]) {
  for (const wideFloats of [false, true]) testRandomInstructions(randomMips(target, wideFloats));
}
