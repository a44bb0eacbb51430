import { describe, expect, it } from 'vitest';
import { exampleText, run } from './support.ts';

const received = (text: string, sink = 'k') => run(text).traces[sink].values.join(' ');

describe('joints', () => {
  it('give each output its own function of the inputs', () => {
    const text = `source s -> a values=7,2 // source t -> b values=3,5 // sink k sum // sink l first
      join j a b -> sum first sum="a + b"`;
    expect([received(text), received(text, 'l')]).toEqual(['10 7', '7 2']);
  });

  it.each([
    ['1 + 2 * 3 - 4', '3'],
    ['(1 + 2) * a', '-21'],
    ['a / 2', '-3'],
    ['a % 4', '-3'],
    ['1 << 80 >> 78 | 0b11 ^ 0x1 & ~0', '6'],
    ['!a + (a < 0) + (a <= -7) + (a > 0) + (a >= -7) + (a == -7) + (a != -7)', '4'],
    ['a > 0 && 1 / 0 || a ? -a : 1 / 0', '7'],
    ['9007199254740993 + +1', '9007199254740994'],
  ])('work out %s as C would, but on whole numbers of any size', (expression, value) =>
    expect(received(`source s -> a values=-7 // copy c a -> b b="${expression}" // sink k b`)).toBe(value),
  );

  it('cut values to the width of a link', () =>
    expect(received('source s -> a values=-1,256,7 // link a width=8 // sink k a')).toBe('255 0 7'));

  it('branch past a blocked output, unless they wait for all', () => {
    const text = (wait: string) =>
      `source s -> a values=0,1,1 // branch b a -> x y select=a ${wait} // sink l x // sink k y // at 0 stop l`;
    expect([received(text('')), received(text('wait=all'))]).toEqual(['1 1', '']);
  });

  it('branch to none, one or several outputs under a mask', () => {
    const text = 'source s -> a values=0,1,2,3 // branch b a -> x y mask=a wait=all // sink k x // sink l y';
    expect([received(text), received(text, 'l')]).toEqual(['1 3', '2 3']);
  });

  it('deal round robin', () =>
    expect(received('source s -> a count=7 // wigwag w a -> x y z // sink i x // sink k y // sink l z')).toBe(
      '1 4',
    ));

  it('cross where the steering bit is set', () => {
    const text = `source s -> a values=0,2,1 // source t -> b values=10,8 start=100
      crossing c a b -> x y bit=1 // sink k x // sink l y`;
    expect([received(text), received(text, 'l')]).toEqual(['0 1 10', '2 8']);
  });

  it("run the user's guarded commands", () => expect(received(exampleText('gcd'), 'out')).toBe('6 7 1'));

  it('take the first enabled action, or one that the seed chooses', () => {
    const text = (
      choice: string,
    ) => `source s -> a count=40 every=20 // sink k x // sink l y // joint j ${choice}
      when full=a empty=x fill x drain=a // when full=a empty=y fill=y drain=a`;
    expect(run(text('')).joints.k.actions).toBe(40);
    const [one, again, other] = [1, 1, 2].map((seed) => run(text('choice=random'), { seed }));
    expect(one).toEqual(again);
    expect(one.traces.k).not.toEqual(other.traces.k);
    expect(one.joints.k.actions + one.joints.l.actions).toBe(40);
    expect(Math.abs(one.joints.k.actions - 20)).toBeLessThan(10);
  });
});

describe('go control', () => {
  const LINE = 'source s -> a // copy c a -> b // sink k b';

  it('writes links while all is stopped, and then starts in any order', () => {
    const { traces } =
      run(`ring r links=4 full=0 values=9 // at 0 stop all // at 5 drain r.0 // at 5 fill r.2 value=7
      at 10 go r.0 r.3 // at 20 go r.2 r.1 // run until=60`);
    expect(traces['r.0']).toEqual({ times: [32, 56], values: ['7', '7'] });
  });

  it('steps a joint once', () => {
    const { traces, links } = run(`${LINE} // at 0 stop c // at 50 step c // at 90 step c`);
    expect(traces.k).toEqual({ times: [56, 96], values: ['0', '1'] });
    expect([links.a.item, links.b.item]).toEqual(['2', null]);
  });

  it('stops one action and leaves the others running', () =>
    expect(
      received(
        'source s -> a values=1,1,0,1 // branch b a -> x y select=a // sink l x // sink k y // at 0 stop b:0',
      ),
    ).toBe('1 1'));

  it('never cancels an action already chosen', () => {
    const { traces } = run(`${LINE} // set c draft=items // at 6.1 stop c`);
    expect(traces.k.times).toEqual([12.65]);
  });

  it('takes back the grant of an item that it drains', () => {
    const text = `source s -> x values=1 // source t -> y values=2 start=3 // merge m x y -> z // sink k z
      at 0 stop m // at 20 stop s // at 20 drain x // at 30 go m`;
    expect(received(text)).toBe('2');
  });

  it('tests at speed', () => {
    const { traces, links, stop } = run(exampleText('at-speed'));
    expect([traces.out.values, links.d.item, links['landing.2'].item, stop]).toEqual([
      ['1'],
      '2',
      '3',
      'idle',
    ]);
  });
});

describe('a network at rest', () => {
  it('is deadlocked if it is a full ring, and idle if an empty one', () => {
    expect(run('ring r links=3').stop).toBe('idle');
    const { stop, stuck } = run('ring r links=3 items=3');
    expect(stop).toBe('deadlock');
    expect(stuck[0]).toEqual({ link: 'r.0', joint: 'r.0', lacks: ['r.1 EMPTY'], deadlocked: true });
  });

  it('is not deadlocked when a join waits for an exhausted source', () => {
    const { stop, stuck } = run(
      'source s -> a // source t -> b count=2 // copy c b -> d // join j a d -> e // sink k e',
    );
    expect([stop, stuck]).toEqual([
      'idle',
      [{ link: 'a', joint: 'j', lacks: ['d FULL'], deadlocked: false }],
    ]);
  });

  it('is deadlocked when more input would not help', () => {
    const { stop, stuck } =
      run(`source s -> a values=0 // fork f a -> b c // branch g c -> x y select=c // sink k x
      join j b y -> z // sink l z`);
    expect([stop, stuck]).toEqual([
      'deadlock',
      [{ link: 'b', joint: 'j', lacks: ['y FULL'], deadlocked: true }],
    ]);
  });

  it('is deadlocked when no test holds, whatever else is stopped', () => {
    const { stop, stuck } = run(`source s -> a // joint j // when full=a if="a < 2" drain=a
      ring r links=2 items=1 // at 0 stop r`);
    expect([stop, stuck[0].link, stuck[0].lacks]).toEqual(['deadlock', 'a', ['an action whose test holds']]);
  });

  it('blames the exit that an item at a crossing wants', () => {
    const { stop, stuck } = run(`source s -> a values=1,1 // source t -> b count=0 // crossing c a b -> x y
      sink k x // sink l y // at 0 stop l`);
    expect([stop, stuck[0].joint, stuck[0].lacks]).toEqual(['idle', 'c.1', ['y EMPTY']]);
  });
});

it('stops an endless run, and a sweep, at the limit', () => {
  expect(run('ring r links=5 items=2', { maxActions: 1000 })).toMatchObject({ stop: 'limit', actions: 1000 });
  const { stop, canopies } = run('ring r links=10 // sweep r occupancy', { maxActions: 2000 });
  expect([stop, canopies[0].points.length]).toEqual(['limit', 4]);
});
