/** The carry chain of an add, as an expression that the engine computes from the real operands. */
import * as ir from '../../../isa/ir.ts';

export const LONGEST_CHAIN = 16;

/**
 * In two-bit digits: one more than the longest run of digits that pass a carry on, and at most 16. A digit
 * does so when its two inputs sum to 3. The run is found by binary search, so that there is no loop.
 */
export function carryChain([left, right]: readonly [ir.Expression, ir.Expression]): ir.Expression {
  const runsOnFor = (starts: ir.Expression, bits: number): ir.Expression =>
    ir.and(starts, ir.shiftRightUnsigned(starts, bits));
  // Where runs of 1, 2, 4 and 8 digits start.
  const starts = [ir.and(runsOnFor(ir.xor(left, right), 1), 0x55555555)];
  for (const bits of [2, 4, 8]) starts.push(runsOnFor(starts[starts.length - 1], bits));

  let [chain, ends] = [ir.constant('i32', 1), ir.constant('i32', -1)];
  for (const power of [3, 2, 1, 0]) {
    const goesOn = ir.and(ends, starts[power]);
    const digits = ir.shiftLeft(ir.notEqual(goesOn, 0), power);
    chain = ir.add(chain, digits);
    ends = ir.choose(goesOn, ir.shiftLeft(goesOn, 2 << power), ends);
  }
  return chain;
}
