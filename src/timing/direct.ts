import type { Runner } from './runner.ts';
import type { Walker } from './walker.ts';

/** Walks the trace slot by slot. This is the reference. */
export function directRunner<Slot>(walker: Walker<Slot>): Runner {
  return {
    feed({ trace, inputs }, isMeasured) {
      walker.readFrom(inputs, 0);
      for (const step of trace) {
        walker.walk(step);
        walker.settle(step, isMeasured);
      }
    },
    now: () => [walker.now()],
    collect: () => {},
    finish: (isMeasured) => [walker.finish(isMeasured)],
  };
}
