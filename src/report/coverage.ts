import type { Coverage } from '../rewrite/index.ts';
import { number, percent, table } from './format.ts';

/** What `schedule` says about how much of a program it could work on. */
export function coverageReport({ total, covered, changed, leftAlone }: Coverage): string {
  const ofCode = (bytes: number): string => `${percent(bytes / (total.bytes || 1))} of the code`;
  const inBlocks = ({ instructions, blocks }: Coverage['changed']): string =>
    `${number(instructions)} instructions in ${number(blocks)} blocks`;
  const untouched = Object.entries(leftAlone)
    .filter(([, bytes]) => bytes > 0)
    .map(([reason, bytes]) => ['left alone', `${ofCode(bytes)}: ${reason}`]);
  const rows = [
    ['covered', `${ofCode(covered.bytes)}: ${inBlocks(covered)}`],
    ['moved', inBlocks(changed)],
    ...untouched,
  ];
  return table('ll', rows, '  ');
}
