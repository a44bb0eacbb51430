import { testBundledPrograms, testCsmith } from './agreement.ts';
import { testCLibrary } from './c-library.ts';
import { armGlibc, armNewlib } from './targets/arm.ts';

testBundledPrograms(armGlibc);
for (const target of [armGlibc, armNewlib]) {
  testCLibrary(target);
  testCsmith(target);
}
