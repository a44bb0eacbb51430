/** Branches and jumps. Each has a delay slot, which a branch-likely annuls unless it is taken. */
import type { Transfer } from '../instruction.ts';
import * as ir from '../ir.ts';
import { branchTarget, jumpTarget, row, type Behaviour, type Operands } from './formats.ts';
import { ra } from './registers.ts';

type Test = (operands: Operands) => ir.Expression;
type Slot = NonNullable<Transfer['delaySlot']>;

const address = (value: number): ir.Expression => ir.constant('i32', value);

const link = (target: ir.Expression, { place }: Operands): ir.Effect => ir.set(target, place.address + 8);

/** A branch that links does so whether or not it is taken. */
export const branch =
  (test: Test, delaySlot: Slot = 'always', links?: 'link'): Behaviour =>
  (operands) => {
    const condition = test(operands);
    // `b`, `bal` and `nal` are spelt as tests of the zero register.
    const isFixed = condition.kind === 'constant';
    const isAlways = isFixed && condition.value !== 0;
    const jump = ir.jump(address(branchTarget(operands)), isAlways ? undefined : condition);
    return {
      kind: isAlways ? 'jump' : 'branch',
      effects: links ? [link(ra, operands), jump] : [jump],
      role: links && (isAlways || !isFixed) ? 'call' : undefined,
      delaySlot,
      comparesRegisters:
        condition.kind === 'apply' && condition.operands.every((it) => it.kind === 'register'),
    };
  };

const equal: Test = ({ rs, rt }) => ir.equal(rs, rt);
const unequal: Test = ({ rs, rt }) => ir.notEqual(rs, rt);
const negative: Test = ({ rs }) => ir.less(rs, 0);
const notNegative: Test = ({ rs }) => ir.lessOrEqual(0, rs);
const positive: Test = ({ rs }) => ir.less(0, rs);
const notPositive: Test = ({ rs }) => ir.lessOrEqual(rs, 0);

const jump =
  (links?: 'link'): Behaviour =>
  (operands) => ({
    kind: 'jump',
    effects: [...(links ? [link(ra, operands)] : []), ir.jump(address(jumpTarget(operands)))],
    role: links && 'call',
    delaySlot: 'always',
  });

/** `jr` is this with the zero register for a link. */
const jumpToRegister: Behaviour = (operands) => {
  const { rd, rs } = operands;
  const links = rd.kind === 'register';
  return {
    kind: 'indirectJump',
    effects: [...(links ? [link(rd, operands)] : []), ir.jump(rs)],
    role: links ? 'call' : rs === ra ? 'return' : undefined,
    delaySlot: 'always',
  };
};

// prettier-ignore
export const branches = [
  row('j',       '000010 ..... ..... ..... ..... ......', 'target',       jump()),
  row('jal',     '000011 ..... ..... ..... ..... ......', 'target',       jump('link')),
  row('jr',      '000000 ..... 00000 00000 00000 001000', 'rs',           jumpToRegister),
  row('jr.hb',   '000000 ..... 00000 00000 10000 001000', 'rs',           jumpToRegister),
  row('jalr',    '000000 ..... 00000 ..... 00000 001001', 'link?,rs',     jumpToRegister),
  row('jalr.hb', '000000 ..... 00000 ..... 10000 001001', 'link?,rs',     jumpToRegister),
  row('beq',     '000100 ..... ..... ..... ..... ......', 'rs,rt,offset', branch(equal)),
  row('bne',     '000101 ..... ..... ..... ..... ......', 'rs,rt,offset', branch(unequal)),
  row('blez',    '000110 ..... 00000 ..... ..... ......', 'rs,offset',    branch(notPositive)),
  row('bgtz',    '000111 ..... 00000 ..... ..... ......', 'rs,offset',    branch(positive)),
  row('bltz',    '000001 ..... 00000 ..... ..... ......', 'rs,offset',    branch(negative)),
  row('bgez',    '000001 ..... 00001 ..... ..... ......', 'rs,offset',    branch(notNegative)),
  row('bltzal',  '000001 ..... 10000 ..... ..... ......', 'rs,offset',    branch(negative, 'always', 'link')),
  row('bgezal',  '000001 ..... 10001 ..... ..... ......', 'rs,offset',    branch(notNegative, 'always', 'link')),
  row('beql',    '010100 ..... ..... ..... ..... ......', 'rs,rt,offset', branch(equal, 'ifTaken')),
  row('bnel',    '010101 ..... ..... ..... ..... ......', 'rs,rt,offset', branch(unequal, 'ifTaken')),
  row('blezl',   '010110 ..... 00000 ..... ..... ......', 'rs,offset',    branch(notPositive, 'ifTaken')),
  row('bgtzl',   '010111 ..... 00000 ..... ..... ......', 'rs,offset',    branch(positive, 'ifTaken')),
  row('bltzl',   '000001 ..... 00010 ..... ..... ......', 'rs,offset',    branch(negative, 'ifTaken')),
  row('bgezl',   '000001 ..... 00011 ..... ..... ......', 'rs,offset',    branch(notNegative, 'ifTaken')),
  row('bltzall', '000001 ..... 10010 ..... ..... ......', 'rs,offset',    branch(negative, 'ifTaken', 'link')),
  row('bgezall', '000001 ..... 10011 ..... ..... ......', 'rs,offset',    branch(notNegative, 'ifTaken', 'link')),
];
