import { testBuilds } from './agreement.ts';

testBuilds('rv64', 1);
