import { testBuilds } from './agreement.ts';

testBuilds('arm', 3);
