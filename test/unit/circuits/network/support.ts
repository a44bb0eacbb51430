import { readFileSync } from 'node:fs';
import { simulateNetwork, type NetworkOptions } from '../../../../src/circuits/network/index.ts';

/** Statements may be parted by ` // `. */
export const run = (text: string, options?: NetworkOptions) =>
  simulateNetwork(text.replaceAll(' // ', '\n'), { name: 'n', ...options });

export const exampleText = (name: string) => readFileSync(`examples/networks/${name}.net`, 'utf8');

export const rounded = (values: readonly number[], decimals = 2) =>
  values.map((it) => Number(it.toFixed(decimals)));

export const gapsOf = (times: readonly number[]) => times.slice(1).map((time, index) => time - times[index]);

export const lastGaps = (times: readonly number[], count: number) =>
  rounded(gapsOf(times).slice(-count)).sort((a, b) => a - b);
