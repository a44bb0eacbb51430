import { describe, expect, test } from 'vitest';
import { DATA } from '../../support/elf.ts';
import * as rv from '../../support/riscv.ts';
import {
  a0,
  a1,
  add,
  addi,
  jal,
  jalr,
  li,
  lw,
  nop,
  ra,
  ret,
  s0,
  s1,
  slli,
  sp,
  sw,
  t0,
  t1,
  zero,
} from '../../support/riscv.ts';
import { at, blocks, chains, rewrite } from './support.ts';

const jumpTo = (register: number) => jalr(zero, register);
const MTVEC = 0x305;

describe.each([
  ['with section headers', {}],
  ['without them', { withoutSections: true }],
])('%s', (_title, plan) => {
  const blocksOf = (code: number[], data?: number[]) => blocks({ ...plan, code, data });

  describe('blocks split', () => {
    test('after a transfer and at its target', () => {
      expect(blocksOf([rv.beq(a0, a1, 12), ...chains, ret])).toBe('0-0 1-2 3-5');
    });

    test('at an address that data holds', () => {
      expect(blocksOf([...chains, ret], [7, at(2)])).toBe('0-1 2-4');
    });

    test('at an address that code makes, absolute or relative', () => {
      expect(blocksOf([...li(a0, at(4)), ...chains, ret])).toBe('0-3 4-6');
      expect(blocksOf([rv.auipc(a0, 0), addi(a0, a0, 16), ...chains, ret])).toBe('0-3 4-6');
    });

    test('at an address whose halves are made far apart, across a call', () => {
      const [upper, lower] = li(s1, at(3));
      const neverRun = addi(s1, sp, 0);
      const completion = [jal(ra, 12), lower, jal(zero, -28)];
      expect(blocksOf([upper, jal(zero, 24), ...chains.slice(0, 3), ret, neverRun, ...completion, ret])).toBe(
        '0-1 2-2 3-5 7-7 8-9 10-10',
      );
    });

    test('where code that is never seen to run jumps in', () => {
      expect(blocksOf([...chains, ret, jal(zero, -12)])).toBe('0-1 2-4');
    });

    test('even if data before that jump hides it from a disassembler', () => {
      const jump = jal(zero, -14);
      const dataThenJump = [((jump << 16) | 0x13) >>> 0, 0xffff0000 | (jump >>> 16)];
      expect(blocksOf([...chains, ret, ...dataThenJump])).toBe('0-1 2-4');
    });

    test('at a trap vector, and at each of its entries in vectored mode', () => {
      const install = (vector: number) => [...li(t0, vector), rv.csrw(MTVEC, t0), ret, nop, nop, rv.mret];
      expect(blocksOf(install(at(4)))).toBe('0-3 4-6');
      expect(blocksOf(install(at(4) + 1))).toBe('0-3 4-4 5-5 6-6');
    });
  });

  describe('a jump table', () => {
    const dispatch = (table: number) => [...li(t0, table), slli(a0, a0, 2), add(a0, a0, t0), lw(a0, a0)];

    test('of addresses leads to cases that fall through', () => {
      expect(blocksOf([...dispatch(DATA), jumpTo(a0), ...chains, ret], [at(6), at(8)])).toBe('0-5 6-7 8-10');
    });

    test('of offsets from itself does too', () => {
      const code = [...dispatch(DATA), add(a0, a0, t0), jumpTo(a0), ...chains, ret];
      expect(blocksOf(code, [at(7) - DATA, at(9) - DATA])).toBe('0-6 7-8 9-11');
    });

    test('may have a hole', () => {
      const code = [...dispatch(DATA), add(a0, a0, t0), jumpTo(a0), ...chains, ret];
      expect(blocksOf(code, [at(7) - DATA, 0, at(9) - DATA])).toBe('0-6 7-8 9-11');
    });

    test('may lie among the code', () => {
      const halfwords = [8, 0, 16, 0];
      const code = [...dispatch(at(7)), add(a0, a0, t0), jumpTo(a0), ...halfwords, ...chains, ret];
      expect(blocksOf(code)).toBe('0-6 9-10 11-13');
    });

    test('is found when its address has been spilled', () => {
      const spilled = [...li(t1, DATA), sw(t1, sp, 4), addi(t1, a1, 0), lw(t0, sp, 4)];
      const code = [...spilled, add(a0, a0, t0), lw(a0, a0), add(a0, a0, t0), jumpTo(a0), ...chains, ret];
      expect(blocksOf(code, [at(9) - DATA, at(11) - DATA])).toBe('0-8 9-10 11-13');
    });

    test('is not taken for a single entry when a call returns the index', () => {
      const index = [addi(a0, zero, 0), jal(ra, 48)];
      const code = [...index, ...dispatch(DATA), add(a0, a0, t0), jumpTo(a0), ...chains, ret];
      expect(blocksOf(code, [at(9) - DATA, at(11) - DATA])).toBe('0-1 2-8 9-10 11-12 13-13');
    });
  });

  describe('a function is left alone, and its neighbour is not, if it', () => {
    const after = (body: number[]) => [jal(ra, 24), ...chains, ret, ...body];

    test.each([
      [
        'jumps to a label plus an unknown amount',
        [rv.auipc(t0, 0), add(t0, t0, a0), jalr(zero, t0, 12), ...chains, ret],
      ],
      [
        'jumps to the result of arithmetic',
        [rv.beq(a0, a1, 12), rv.xor(t0, a0, a1), jumpTo(t0), ...chains, ret],
      ],
      [
        'stores a label plus an unknown amount',
        [...li(t0, at(10)), add(t0, t0, a0), sw(t0, a1), ...chains, ret],
      ],
    ])('%s', async (_title, body) => {
      expect(blocksOf(after(body))).toBe('0-0 1-5');
      expect((await rewrite({ ...plan, code: after(body) })).coverage.leftAlone.computedJump).toBe(
        4 * body.length,
      );
    });

    test('puts arguments after a call', () => {
      const callee = [lw(s0, ra), jalr(zero, ra, 4)];
      expect(blocksOf(after([jal(ra, 24), ...chains, ret, ...callee]))).toBe('0-0 1-5');
    });

    test('jumps into the middle of an instruction', () => {
      const endsLikeNop = addi(a0, sp, 0);
      expect(blocksOf(after([rv.beq(a0, a1, 6), endsLikeNop, ...chains, ret]))).toBe('0-0 1-5');
    });
  });

  describe('words that look like code stay', () => {
    test('if nothing leads to them', () => {
      expect(blocksOf([ret, ...chains, ret])).toBe('0-0');
    });

    test('if only their address is taken', () => {
      expect(blocksOf([...li(a0, at(3)), ret, ...chains, ret])).toBe('0-2');
    });

    test.each([
      ['a call that never returns', jal(ra, 24)],
      ['a system call', rv.ecall],
    ])('if they follow %s and their address is taken', (_title, last) => {
      const rest = [last, ...chains, ret, jal(zero, 0)];
      expect(blocksOf([...li(a0, at(3)), ...rest])).toMatch(/^0-2( 8-8)?$/);
      expect(blocksOf([nop, nop, ...rest], [at(4)])).toMatch(/^0-2( 8-8)?$/);
    });

    test('if they follow a branch that is always taken', () => {
      expect(blocksOf([rv.beq(zero, zero, 24), ...chains, ret, ret])).toBe('0-0 6-6');
    });

    test('if they are also loaded', () => {
      expect(blocksOf([rv.auipc(t0, 0), lw(a0, t0, 16), rv.beq(a0, a1, 24), ...chains, ret, ret])).toBe(
        '0-2 8-8',
      );
    });
  });

  test('code after a call that is seen to return is only split by a number that looks like its address', () => {
    expect(blocksOf([jal(ra, 24), ...chains, ret, ret], [at(3)])).toBe('0-0 1-2 3-5 6-6');
  });

  test('a function that only a pointer leads to is known by its prologue', () => {
    const body = [addi(sp, sp, -16), sw(ra, sp, 12), ...chains, addi(sp, sp, 16), ret];
    expect(blocksOf([ret, ...body], [at(1)])).toBe('0-0 1-8');
  });
});

describe('symbols', () => {
  const code = [ret, ...chains, ret];

  test('vouch for a function and split it at labels', () => {
    expect(blocks({ code, symbols: { leaf: [at(1), 20], inner: at(3) } })).toBe('0-0 1-2 3-5');
  });

  test('mark data even within a function', () => {
    expect(blocks({ code, symbols: { leaf: [at(1), 20], $d: at(2), $x: at(4) } })).toBe('0-0');
  });

  test('vouch for the labels of a function that jumps through a pointer', () => {
    const threaded = [lw(t1, a0), jumpTo(t1), ...chains, ret];
    const data = [at(2), at(4)];
    expect(blocks({ code: threaded, data, symbols: { run: [at(0), 28] } })).toBe('0-1 2-3 4-6');
    expect(blocks({ code: threaded, data })).toBe('0-1');
  });
});

describe('exception tables', () => {
  const word = (value: number) => [0, 8, 16, 24].map((shift) => (value >> shift) & 255);
  const [PC_RELATIVE_WORD, LEB128, OMITTED] = [0x1b, 0x01, 0xff];

  /** One common record, one frame record for the entry point, and a call site that lands 8 bytes in. */
  function unwindData(callSiteEncoding: number): number[] {
    const augmentation = [7, 0x9b, ...word(0), PC_RELATIVE_WORD, PC_RELATIVE_WORD];
    const common = [
      ...word(24),
      ...word(0),
      1,
      ...Buffer.from('zPLR\0'),
      1,
      0x7c,
      1,
      ...augmentation,
      0,
      0,
      0,
    ];
    const frame = [
      ...word(20),
      ...word(32),
      ...word(at(0) - (DATA + 36)),
      ...word(20),
      4,
      ...word(11),
      0,
      0,
      0,
    ];
    const table = [OMITTED, OMITTED, callSiteEncoding, 4, 0, 4, 8, 0];
    const bytes = Buffer.from([...common, ...frame, ...word(0), ...table]);
    return Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32LE(4 * index));
  }

  test('split blocks at landing pads', () => {
    expect(blocks({ code: [...chains, ret], data: unwindData(LEB128), withoutSections: true })).toBe(
      '0-1 2-4',
    );
  });

  test('that cannot be read leave their function alone', () => {
    expect(blocks({ code: [...chains, ret], data: unwindData(0x0f) })).toBe('');
  });
});
