import { testBuilds } from './agreement.ts';

testBuilds('rv32', 0);
