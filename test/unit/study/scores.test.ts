import { expect, test } from 'vitest';
import { Observer } from '../../../src/study/observer.ts';
import { scoreOf } from '../../../src/study/scores.ts';

/** Text is printed; a list is a clock read, in seconds by seed. */
function observing(...events: (string | number[])[]) {
  const observer = new Observer();
  for (const event of events) {
    if (typeof event === 'string') observer.printed(Buffer.from(event));
    else observer.readClock(event.map((seconds) => seconds * 1e9));
  }
  return observer;
}

const coreMark = (matrixCrc = '0x1fd7') =>
  `Iterations/Sec : 999\nIterations : 600\nseedcrc : 0xe9f5\n` +
  `[0]crclist : 0xe714\n[0]crcmatrix : ${matrixCrc}\n[0]crcstate : 0x8e3a\nErrors detected\n`;

test("CoreMark's score is its count over our time for each seed, after its trial runs", async () => {
  const observer = observing([0, 0], [1, 1], [1, 1], [13, 16], coreMark());
  const { scores, benchmark } = await scoreOf(observer, 2);
  expect(benchmark).toMatchObject({ validated: true, official: true, score: { samples: [50, 40] } });
  expect(scores).toEqual({ coremark: 45 });
});

test('a short CoreMark run is unofficial, not failed', async () => {
  const { scores, benchmark } = await scoreOf(observing([0], [2], coreMark()), 1);
  expect(benchmark).toMatchObject({ validated: true, official: false });
  expect(scores).toEqual({ coremark: 300 });
});

test('a wrong CRC gives no score', async () => {
  const { scores, benchmark } = await scoreOf(observing([0], [20], coreMark('0x1fd8')), 1);
  expect([scores, benchmark?.validated]).toEqual([{}, false]);
});

test('time spent printing is not the timed stretch', async () => {
  const observer = observing('1757 runs through Dhrystone\n', [0], [0.5], 'results', [9]);
  expect((await scoreOf(observer, 1)).scores).toEqual({ dmips: 2 });
});

test('a benchmark that prints no count has a score only if it is given one', async () => {
  const observer = observing([0], [1], 'Dhrystones per Second: 123\n');
  expect((await scoreOf(observer, 1)).scores).toEqual({});
  expect((await scoreOf(observer, 1, 3514)).scores).toEqual({ dmips: 2 });
});

test('endless output is kept in bounded memory, with its start and its end', () => {
  const { output } = observing('start', ...Array(1000).fill('x'.repeat(10_000)), 'end');
  expect(output).toMatch(/^startx+end$/);
  expect(output.length).toBeLessThan(300_000);
});
