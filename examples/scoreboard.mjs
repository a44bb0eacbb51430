// A machine of your own: unclocked compare intmm -m examples/scoreboard.mjs -s none,guided --seeds 4 -- 1
// It issues in order, once the operands are ready and a unit is free. docs/library.md describes the toolkit.
const delayOf = { load: 'memory', store: 'memory', multiply: 'multiply', divide: 'multiply' };

/** @type {import('unclocked').MachineModule<{ units: number }>} */
export default {
  delays: {
    issue: 1,
    simple: { distribution: 'uniform', min: 1, max: 4 },
    memory: 6,
    multiply: 9,
    refill: 3,
  },
  parameters: { units: 2 },
  rule({ parameters, registers, time, cause, now, draw, plus, min, max }) {
    const ready = Array.from({ length: registers }, time);
    const free = Array.from({ length: parameters.units }, time); // the soonest first
    const [issue, data, unit, branch] = ['issue', 'data', 'unit', 'branch'].map(cause);

    return ({ kind, reads, writes, taken }) => {
      issue(plus(now(), draw('issue')));
      for (const register of [...reads, ...writes]) data(ready[register].get());
      unit(free[0].get());
      const done = plus(now(), draw(delayOf[kind] ?? 'simple'));
      for (const register of writes) ready[register].set(done);
      free.forEach((cell, n) => cell.set(max(cell.get(), free[n + 1] ? min(free[n + 1].get(), done) : done)));
      if (taken) branch(plus(done, draw('refill')));
    };
  },
};
