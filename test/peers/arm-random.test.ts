import { testRandomInstructions } from './random-instructions.ts';
import { randomArm } from './targets/arm-random.ts';

testRandomInstructions(randomArm);
