import { testBundledPrograms } from './agreement.ts';
import { testCLibrary } from './c-library.ts';
import { testCsmith } from './csmith.ts';
import { armGlibc, armNewlib } from './targets/arm.ts';

testBundledPrograms(armGlibc);
for (const target of [armGlibc, armNewlib]) {
  testCLibrary(target);
  testCsmith(target);
}
