import type { Target } from './target.ts';

const arm = {
  isa: 'arm',
  qemu: 'qemu-arm',
  objdumpFlags: [],
  normalise: (text: string) => text.replace(/\s*(@| <).*/, '').trimEnd(),
};

export const armGlibc: Target = {
  ...arm,
  name: 'ARM with glibc',
  prefix: 'arm-linux-gnueabi-',
  flags: ['-static'],
};

export const armNewlib: Target = {
  ...arm,
  name: 'ARM with newlib and semihosting',
  prefix: 'arm-none-eabi-',
  flags: ['--specs=rdimon.specs'],
};
