import { testBuilds } from './agreement.ts';

testBuilds('mips', 2);
