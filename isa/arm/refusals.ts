/** Real instructions that we do not model. C libraries hold some, so they are refused only if they run. */
import type { Action } from '../entry.ts';
import { hex, Trap } from '../hart.ts';
import { system } from '../ir.ts';
import type { Format } from './formats.ts';

const LIBRARY = 'as arm-linux-gnueabi-gcc and arm-none-eabi-gcc do by default';

export const THUMB = `Thumb code is not supported: compile and link with -marm and no Cortex-M -mcpu, ${LIBRARY}`;
export const FLOATING_POINT = `VFP and NEON instructions are not supported: compile and link with -marm -mfloat-abi=soft, ${LIBRARY}`;
export const PRIVILEGED = 'privileged instructions are not supported: ARM programs run in User mode';

export const refuses = (message: string) => (): Action => ({
  kind: 'system',
  effects: [
    system(() => {
      throw new Trap('unsupported', 0, message);
    }),
  ],
});

/** For an instruction that we know only by its class. */
export const raw: Format = { layout: {}, mnemonic: () => '.inst', text: (word) => [hex(word >>> 0, 8)] };
