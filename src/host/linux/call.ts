import { CallError, type ErrorName } from '../errno.ts';
import type { Guest } from '../guest.ts';

/** Returns the call's result, 0 if nothing, or throws a `CallError`. */
export type Call = (guest: Guest, args: readonly number[]) => number | void;

export const succeeds: Call = () => 0;

export const fails =
  (code: ErrorName): Call =>
  () => {
    throw new CallError(code);
  };
