import { describe, expect, it } from 'vitest';
import {
  cElementDelay,
  cElementTable,
  fittedTreeDelay,
  grantDelay,
  metastability,
} from '../../../src/machines/components.ts';

describe('a mutex', () => {
  it('grants in 1.03 gate delays if it has one stage, and 1.38 if two', () => {
    expect(grantDelay('arc')).toBeCloseTo(1.025, 6);
    expect(grantDelay('sf')).toBeCloseTo(1.375, 6);
  });

  it('is later the closer its requests are, up to a bound', () => {
    expect([2, 1].map(metastability)).toEqual([0, 0]);
    expect(metastability(0.1)).toBeCloseTo(0.3454, 4);
    expect(metastability(0)).toBeCloseTo(1.0362, 4);
    expect(180 * metastability(5 / 180)).toBeCloseTo(97, 0);
  });
});

describe('a C-element', () => {
  it('takes two gate delays for two inputs, and as long as the next listed size when flat', () => {
    expect(cElementDelay(2, 'flat')).toBe(2);
    expect(cElementDelay(17, 'flat')).toBeCloseTo((2 * 4.6) / 3);
    expect(cElementDelay(32, 'tree-b')).toBeCloseTo((2 * 20.4) / 3);
  });

  it.each(['tree-a', 'tree-b'] as const)('as %s is fitted within 4%% of the table, at any size', (style) => {
    for (const inputs of cElementTable.inputs)
      expect(Math.abs(fittedTreeDelay(inputs, style) / cElementDelay(inputs, style) - 1)).toBeLessThan(0.04);
    expect(cElementDelay(20, style)).toBeGreaterThan(cElementDelay(16, style));
    expect(cElementDelay(20, style)).toBeLessThan(cElementDelay(32, style));
    expect(cElementDelay(1000, style)).toBeGreaterThan(cElementDelay(128, style));
  });

  it('is refused at a size that nobody measured', () => {
    expect(() => cElementDelay(129, 'flat')).toThrow('at most 128');
    expect(() => cElementDelay(1, 'tree-a')).toThrow('at least 2');
  });
});
