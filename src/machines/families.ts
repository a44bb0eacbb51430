import { counterflow } from './counterflow/presets.ts';
import type { Family } from './family.ts';
import { fleet } from './fleet/presets.ts';
import { keyring } from './keyring/presets.ts';
import { micronet } from './micronet/presets.ts';
import { pipeline } from './pipeline/presets.ts';
import { rotary } from './rotary/presets.ts';
import { strip } from './strip/presets.ts';

export const families: Readonly<Record<string, Family>> = {
  micronet,
  counterflow,
  keyring,
  strip,
  rotary,
  pipeline,
  fleet,
};

export const DEFAULT_MACHINE = 'micronet';
