import range from 'lodash/range.js';
import { describe, expect, it } from 'vitest';
import { exampleText, gapsOf, lastGaps, rounded, run } from './support.ts';

const PIPELINE = 'source s -> a // fifo f a -> b stages=3 // sink k b';

describe('a pipeline in 6-4 GasP', () => {
  it('delivers after 6 gate delays a link, and then every 10', () => {
    const { traces, joints } = run(`${PIPELINE} // run until=50`);
    expect(traces.k).toEqual({ times: [24, 34, 44], values: ['0', '1', '2'] });
    expect(joints.k).toEqual({
      actions: 3,
      throughput: 3 / 50,
      interval: { mean: 10, min: 10, max: 10 },
      latency: { mean: 24, min: 24, max: 24 },
    });
  });

  it('fills behind a stopped sink, and a space then comes back at 4 a link', () => {
    const { traces } = run(`${PIPELINE} // at 0 stop k // at 100 go k // watch s // run until=120`);
    expect(traces.s.times).toEqual([0, 10, 20, 30, 116]);
  });

  it('has each link FULL for 6 of its 10 gate delays', () => {
    const { links, occupancy } = run(`${PIPELINE} // run until=10000`);
    expect(links.a.occupancy).toBe(0.6);
    expect(occupancy).toBeCloseTo(2.4, 1);
  });

  it.each([
    ['gasp42', 16, 6],
    ['cowan draft=off', 240, 100],
    ['custom fwd=3 rev=5 gd=1', 12, 8],
    ['gasp64 wire=1', 28, 12],
    ['weaver voltage=0.75', 800, 332],
  ])('becomes another family under preset %s', (preset, latency, cycle) => {
    const { times } = run(`preset ${preset} // ${PIPELINE} // run until=2000`).traces.k;
    expect([times[0], times[1] - times[0]]).toEqual([latency, cycle]);
  });

  it('makes every second action late under parity', () => {
    const text = 'source s -> a every=100 count=4 // copy c a -> b parity=3 // sink k b';
    expect(run(text).traces.k.times).toEqual([12, 115, 212, 315]);
  });
});

describe('a ring of 10 links', () => {
  const periods = (change: string) =>
    rounded(
      run(`ring r links=10 // ${change} // sweep r occupancy`)
        .canopies[0].points.slice(1, -1)
        .map(({ throughput }) => 1 / throughput),
    );

  it('is fastest with 6 items', () => expect(periods('')).toEqual([60, 30, 20, 15, 12, 10, 13.33, 20, 40]));

  it('has a flat top when one joint is slow', () =>
    expect(periods('set r.3 logic=5')).toEqual([65, 32.5, 21.67, 16.25, 15, 15, 15, 20, 40]));
});

describe('a merge', () => {
  const merged = (second: string, merge = '') =>
    run(`source a -> x values=1 count=9 // source b -> y values=2 count=9 ${second}
      merge m x y -> z ${merge} // sink k z`);

  it('serves two greedy sources in strict turn, every 10', () => {
    const { times, values } = merged('').traces.k;
    expect(values.join('')).toBe('12'.repeat(9));
    expect(new Set(rounded(gapsOf(times), 9))).toEqual(new Set([10]));
  });

  it.each([
    [2, 12, 0],
    [0.1, 12.3454, 1],
    [0, 13.0362, 1],
  ])('with requests %d apart, first delivers at %d', (start, time, contested) => {
    const { traces, joints } = merged(`start=${start}`);
    expect(traces.k.times[0]).toBeCloseTo(time, 4);
    expect(joints.m.contested).toBe(contested);
  });

  it('adds its grant delay', () => expect(merged('start=2', 'grant=1.5').traces.k.times[0]).toBe(13.5));

  it('gives each exact tie to the loser of the last', () => {
    const { traces } = run(`source a -> x values=1,1,1 times=0,50,100 // source b -> y values=2,2 times=0,100
      merge m x y -> z // sink k z`);
    expect(traces.k.values.join('')).toBe('12121');
  });
});

it('merges, branches and runs a ring in one file', () => {
  const { traces, stop } = run(`preset gasp64
    source a -> x      values=1,2   # also times=0,51.3
    source b -> y      values=-1,-2 start=2
    merge  m x y -> z
    branch s z -> neg pos  select="z < 0 ? 0 : 1"
    sink   n neg
    sink   p pos
    link   z wire=1                 # also full=VALUE, width=BITS
    ring   r links=17 full=1,4,9 draft=items
    at 300 stop r.0                 # also go, step, fill, drain
    run until=500`);
  expect(traces.p).toEqual({ times: [19, 43], values: ['1', '2'] });
  expect(traces.n).toEqual({ times: [31, 55], values: ['-1', '-2'] });
  expect(stop).toBe('idle');
});

describe('slow logic', () => {
  it('slows a pipeline to 18', () => {
    const { traces } = run('source s -> a count=9 // copy c a -> b logic=8 // sink k b');
    expect(lastGaps(traces.k.times, 2)).toEqual([18, 18]);
  });

  it('is hidden by a wig-wag over two copies, which keeps the order', () => {
    const { traces } = run(`source s -> a count=9 // wigwag out a -> b c // wigwag back d e -> f // sink k f
      copy one b -> d logic=8 // copy two c -> e logic=8`);
    expect(lastGaps(traces.k.times, 4)).toEqual([10, 10, 10, 10]);
    expect(traces.k.values.join('')).toBe('012345678');
  });
});

it.each([1, 2, 3])('takes 10 longer for each of %d telescopes', (count) => {
  const telescopes = range(count).map((index) => `telescope t${index} l${index} -> l${index + 1}`);
  const { traces } = run(['source s -> l0 count=5', ...telescopes, `sink k l${count}`].join('\n'));
  expect(lastGaps(traces.k.times, 2)).toEqual([10 + 10 * count, 10 + 10 * count]);
});

describe('drafting', () => {
  it('closes a wait of 40 gate delays in 186 stages', () => {
    const { traces } = run(
      'source s -> a times=0,51.3 // fifo f a -> b stages=300 draft=items // sink k b // watch s f',
    );
    // The item comes 6 after the stage before it fires, and the space 4 after the stage beyond.
    const firing = (stage: number, item: number) => traces[stage < 0 ? 's' : `f.${stage}`].times[item];
    const waits = range(299).map((stage) => firing(stage - 1, 1) + 6 - (firing(stage + 1, 0) + 4));
    expect(rounded([waits[0], waits[100]], 3)).toEqual([40, 24.675]);
    expect(waits.findIndex((wait) => wait <= 0)).toBe(186);
    expect(lastGaps(traces['f.250'].times, 1)).toEqual([10.65]);
  });

  it('bunches three items in a ring, and its cures hold or spread them', () => {
    const { traces } = run(exampleText('drafting'), { until: 60_000 });
    expect(lastGaps(traces['bunching.0'].times, 3)).toEqual([10.58, 10.58, 90.66]);
    expect(lastGaps(traces['clamped.0'].times, 3)).toEqual([18, 30, 54]);
    expect(lastGaps(traces['spreading.0'].times, 3)).toEqual([35.06, 35.06, 35.06]);
  });

  it('moves spaces only in a ring that is nearly full', () => {
    const gaps = (load: string, draft: string, count: number) =>
      lastGaps(run(`ring r links=17 ${load} draft=${draft} // run until=9000`).traces['r.0'].times, count);
    expect(gaps('full=1,4,9', 'spaces', 3)).toEqual([18, 30, 54]);
    expect(gaps('full=1,4,9', 'both', 3)[1]).toBeLessThan(11);
    expect(gaps('items=15', 'items', 2)).toEqual([32, 36]);
    for (const draft of ['spaces', 'both']) expect(gaps('items=15', draft, 2)[0]).toBeLessThan(11);
  });
});

describe('the Weaver', () => {
  const WEAVER = 'preset weaver // weaver w';

  it('sends an item that turns at one crossing round two rings in turn', () => {
    const { traces } = run(`${WEAVER} // load w.1 items=1 turns=1-2 // run until=50000`);
    for (const counter of ['w.1.47', 'w.2.47'])
      expect(new Set(gapsOf(traces[counter].times))).toEqual(new Set([9608]));
    expect(traces['w.3.47'].times).toEqual([]);
  });

  it('charges each fill for its latches, and for the bits that differ from the last', () => {
    const energy = (values: string, voltage: number) =>
      run(`preset weaver // source s -> a values=${values} // sink k a`, { set: { voltage } }).energy!
        .picojoules;
    expect(energy('0,0', 1)).toBeCloseTo(2 * 0.25 * 1.894, 3);
    expect(energy('-1', 1)).toBeCloseTo(1.894, 3);
    expect(energy('0xff0000000100000001,1', 0.8)).toBeCloseTo(
      1.894 * 0.64 * (0.5 + (0.75 * (10 + 9)) / 72),
      3,
    );
  });
});
