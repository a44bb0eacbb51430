/** Limits that a command's flags need before the rest of it is loaded. */

/** A search keeps its window in memory. */
export const LONGEST_WINDOW = 100_000_000;

/** Of Fleet's docks: about eight million MIPS instructions. */
export const DEFAULT_ACTIONS = 100_000_000;
