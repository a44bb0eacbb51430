/** Handshake networks, from text to result. */
import { parseNetwork, type ParseOptions } from './parse.ts';
import type { NetworkResult } from './result.ts';
import { runNetwork } from './run.ts';

export type { NetworkResult } from './result.ts';

export interface NetworkOptions extends ParseOptions {
  /** The run stops after this many actions, and so do its sweeps. */
  readonly maxActions?: number;
}

/** Runs the text of a network file. A mistake in it throws an error that names the line and column. */
export const simulateNetwork = (text: string, options: NetworkOptions = {}): NetworkResult =>
  runNetwork(parseNetwork(text, options), text, options.maxActions);
