import fc from 'fast-check';
import mapValues from 'lodash/mapValues.js';
import max from 'lodash/max.js';
import range from 'lodash/range.js';
import sum from 'lodash/sum.js';
import { expect, it } from 'vitest';
import { draftings } from '../../../../src/circuits/network/drafting.ts';
import { parseNetwork } from '../../../../src/circuits/network/parse.ts';
import { runNetwork } from '../../../../src/circuits/network/run.ts';
import { run } from './support.ts';

const quarters = (least: number, most: number) =>
  fc.integer({ min: 4 * least, max: 4 * most }).map((it) => it / 4);

it('gives any ring the canopy of the formula', () => {
  const stage = fc.record({ logic: fc.oneof(fc.constant(0), quarters(0, 9)), wire: quarters(0, 2) });
  const rings = fc.record({
    fwd: quarters(1, 8),
    rev: quarters(0.25, 8),
    stages: fc.array(stage, { minLength: 2, maxLength: 12 }),
  });
  const property = fc.property(rings, ({ fwd, rev, stages }) => {
    const { length } = stages;
    const changes = stages.map(
      ({ logic, wire }, index) =>
        `set r.${index} logic=${logic} // link r.${(index + 1) % length} wire=${wire}`,
    );
    const { canopies } = run(
      [
        `preset custom fwd=${fwd} rev=${rev} gd=1`,
        `ring r links=${length}`,
        ...changes,
        'sweep r occupancy',
      ].join('\n'),
    );
    const forward = stages.map(({ logic, wire }) => fwd + logic + wire);
    const reverse = stages.map(({ wire }) => rev + wire);
    const slowest = max(forward.map((delay, index) => delay + reverse[index]))!;
    expect(canopies[0].points.map(({ items }) => items)).toEqual(range(length + 1));
    for (const { items, throughput, settled } of canopies[0].points) {
      const expected = Math.min(items / sum(forward), (length - items) / sum(reverse), 1 / slowest);
      expect(Math.abs(throughput - expected)).toBeLessThanOrEqual(expected * (settled ? 1e-9 : 1e-2));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

const timing = fc
  .record({
    logic: quarters(0, 9),
    parity: quarters(0, 2),
    grant: quarters(0, 2),
    draft: fc.constantFrom(...draftings),
  })
  .map((values) =>
    Object.entries(values)
      .map((entry) => entry.join('='))
      .join(' '),
  );

/** Each passes every item from `a` to `z`. `@` makes a name its own, and `$` stands for delays. */
const inOrder: Record<string, string> = {
  fifo: 'fifo @f a -> z stages=3 $',
  telescope: 'telescope @t a -> z $',
  wigwag:
    'wigwag @o a -> @b @c @d // copy @p @b -> @e $ // telescope @q @c -> @f // wigwag @i @e @f @d -> z $',
  forkJoin: 'fork @o a -> @b @c $ // fifo @f @b -> @d stages=2 // join @i @d @c -> z z="(@d + @c) / 2"',
  guarded: 'joint @j $ // when full=a empty=@m fill @m drain=a // when full=@m empty=z fill z drain=@m',
};
const arbitrated: Record<string, string> = {
  merge: 'branch @o a -> @b @c select="a & 1" // fifo @f @b -> @d stages=2 $ // merge @m @d @c -> z $',
  crossing:
    'wigwag @o a -> @b @c // crossing @x @b @c -> @d @e $ // copy @p @d -> @f $ // merge @m @f @e -> z',
};

function networkOf(parts: [template: string, timing: string][], pauses: number[], count: number) {
  const lines = parts.map(([template, options], index) =>
    template
      .replace(/(?<![@\w])a\b/g, `l${index}`)
      .replace(/\bz\b/g, `l${index + 1}`)
      .replaceAll('@', `p${index}_`)
      .replaceAll('$', options),
  );
  const controls = pauses.map(
    (time, index) => `at ${time} stop ${index % 2 ? 'all' : 'k'} // at ${time + 33} go all`,
  );
  return [`source s -> l0 count=${count}`, ...lines, `sink k l${parts.length}`, ...controls].join('\n');
}

function itemsThrough(...description: Parameters<typeof networkOf>) {
  const { stop, stuck, traces } = run(networkOf(...description));
  expect([stop, stuck]).toEqual(['idle', []]);
  return traces.k.values.map(Number);
}

const chains = (templates: Record<string, string>) =>
  fc.array(fc.tuple(fc.constantFrom(...Object.values(templates)), timing), { minLength: 1, maxLength: 6 });
const pauses = fc.array(quarters(0, 400), { maxLength: 4 });

it('never loses, copies or reorders an item, whatever the delays and the pauses', () => {
  const property = fc.property(chains(inOrder), pauses, (parts, times) => {
    expect(itemsThrough(parts, times, 30)).toEqual(range(30));
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

it('keeps the order of the items that take one path through a merge', () => {
  const property = fc.property(chains({ ...inOrder, merge: arbitrated.merge }), pauses, (parts, times) => {
    const items = itemsThrough(parts, times, 30);
    expect([0, 1].map((parity) => items.filter((item) => item % 2 === parity))).toEqual([
      range(0, 30, 2),
      range(1, 30, 2),
    ]);
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

it('never loses or copies an item at a crossing', () => {
  const property = fc.property(chains({ ...inOrder, ...arbitrated }), pauses, (parts, times) => {
    expect(itemsThrough(parts, times, 30).sort((a, b) => a - b)).toEqual(range(30));
  });
  fc.assert(property, { seed: 4, numRuns: 100 });
});

it('keeps every item in the Weaver, however each is steered', () => {
  const words = fc.array(fc.bigInt(0n, 2n ** 72n - 1n), { minLength: 1, maxLength: 20, size: 'max' });
  const property = fc.property(fc.array(words, { minLength: 8, maxLength: 8 }), (rings) => {
    const loads = rings.map((values, index) => `load w.${index + 1} values=${values}`);
    const { links, actions } = run(['preset weaver // weaver w // run until=15000', ...loads].join('\n'));
    const held = Object.values(links).flatMap(({ item }) => item ?? []);
    expect(held.sort()).toEqual(rings.flat().map(String).sort());
    expect(actions).toBeGreaterThan(48 * held.length);
  });
  fc.assert(property, { seed: 5, numRuns: 10 });
});

it('gives the same results a window at a time as in strict order of time', () => {
  const chooser =
    'joint @j choice=random $ // when full=a empty=@b fill @b drain=a // when full=a empty=@c fill @c drain=a' +
    ' // merge @m @b @c -> z $';
  const hundredths = (most: number) => fc.integer({ min: 0, max: 100 * most }).map((it) => it / 100);
  const parts = chains({ ...inOrder, ...arbitrated, chooser });
  const ends = fc.oneof(hundredths(900), fc.constant(1e4));
  const deaf = { fired() {}, changed() {}, controlled() {} };
  const property = fc.property(parts, pauses, hundredths(6), ends, (chain, times, extra, until) => {
    const delays = `preset custom fwd=${1 + extra} rev=${(7 - extra).toFixed(2)} gd=1 // run until=${until}`;
    const text = `${delays} // ${networkOf(chain, times, 60)}`.replaceAll(' // ', '\n');
    const [windowed, strict] = [undefined, deaf].map((observer) =>
      runNetwork(parseNetwork(text, { name: 'n' }), text, undefined, observer),
    );
    expect(windowed).toEqual(strict);
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});

it('stops at its limit on actions with no joint ahead of the others', () => {
  const ring = `ring r links=50 items=20 // ${range(50)
    .map((link) => `link r.${link} wire=${Math.sqrt(link)}`)
    .join(' // ')}`;
  const cut = run(ring, { maxActions: 5321 });
  const timed = run(`${ring} // run until=${cut.time + 1e-9}`);
  expect([cut.stop, cut.actions]).toEqual(['limit', 5321]);
  expect(mapValues(cut.joints, 'actions')).toEqual(mapValues(timed.joints, 'actions'));
});
