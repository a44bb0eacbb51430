/** The F and D extensions. */
import { bits } from '../table.ts';
import {
  arithmetic,
  classify,
  compare,
  convert,
  double,
  DYNAMIC,
  extreme,
  fromInteger,
  fused,
  injectSign,
  loadFloat,
  moveFromInteger,
  moveToInteger,
  single,
  squareRoot,
  storeFloat,
  toInteger,
} from './float-behaviours.ts';
import { f, list, offsetFrom, registerFields, row, typeLoad, typeS, x, type Format } from './formats.ts';

const int32 = { type: 'i32', signed: true } as const;
const uint32 = { type: 'i32', signed: false } as const;
const int64 = { type: 'i64', signed: true } as const;
const uint64 = { type: 'i64', signed: false } as const;

const roundingNames = ['rne', 'rtz', 'rdn', 'rup', 'rmm'];

/** Names the registers of one file. A format takes one for each of rd, rs1, rs2 and rs3 that it has. */
type Naming = (register: number) => string;

const plain = (...namings: Naming[]): Format => ({
  fields: (word) => ({ ...registerFields(word, bits(word, 14, 12)), rs3: bits(word, 31, 27) }),
  text: ({ rd, rs1, rs2, rs3 }) => list(...namings.map((name, at) => name([rd, rs1, rs2, rs3][at]))),
});

/** For a conversion that never rounds. It has a rounding mode all the same, which must be valid. */
function exact(...namings: Naming[]): Format {
  const { fields, text } = plain(...namings);
  const isValid = (mode: number): boolean => mode < roundingNames.length || mode === DYNAMIC;
  return {
    fields: (word, registers) => (isValid(bits(word, 14, 12)) ? fields(word, registers) : undefined),
    text,
  };
}

function rounded(...namings: Naming[]): Format {
  const { fields, text } = exact(...namings);
  const suffix = (mode: number): string => (mode === DYNAMIC ? '' : `,${roundingNames[mode]}`);
  return { fields, text: (given, ...context) => text(given, ...context) + suffix(given.imm) };
}

const typeFloatLoad: Format = { ...typeLoad, text: ({ rd, rs1, imm }) => list(f(rd), offsetFrom(imm, rs1)) };
const typeFloatStore: Format = { ...typeS, text: ({ rs1, rs2, imm }) => list(f(rs2), offsetFrom(imm, rs1)) };

// prettier-ignore
export const float = [
  row('flw',       '....... ..... ..... 010 ..... 0000111', typeFloatLoad,       loadFloat(single)),
  row('fsw',       '....... ..... ..... 010 ..... 0100111', typeFloatStore,      storeFloat(single)),
  row('fmadd.s',   '.....00 ..... ..... ... ..... 1000011', rounded(f, f, f, f), fused(single, '+', '+')),
  row('fmsub.s',   '.....00 ..... ..... ... ..... 1000111', rounded(f, f, f, f), fused(single, '+', '-')),
  row('fnmsub.s',  '.....00 ..... ..... ... ..... 1001011', rounded(f, f, f, f), fused(single, '-', '+')),
  row('fnmadd.s',  '.....00 ..... ..... ... ..... 1001111', rounded(f, f, f, f), fused(single, '-', '-')),
  row('fadd.s',    '0000000 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(single, 'add')),
  row('fsub.s',    '0000100 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(single, 'subtract')),
  row('fmul.s',    '0001000 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(single, 'multiply')),
  row('fdiv.s',    '0001100 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(single, 'divide')),
  row('fsqrt.s',   '0101100 00000 ..... ... ..... 1010011', rounded(f, f),       squareRoot(single)),
  row('fsgnj.s',   '0010000 ..... ..... 000 ..... 1010011', plain(f, f, f),      injectSign(single, 'copy')),
  row('fsgnjn.s',  '0010000 ..... ..... 001 ..... 1010011', plain(f, f, f),      injectSign(single, 'opposite')),
  row('fsgnjx.s',  '0010000 ..... ..... 010 ..... 1010011', plain(f, f, f),      injectSign(single, 'xor')),
  row('fmin.s',    '0010100 ..... ..... 000 ..... 1010011', plain(f, f, f),      extreme(single, 'minimum')),
  row('fmax.s',    '0010100 ..... ..... 001 ..... 1010011', plain(f, f, f),      extreme(single, 'maximum')),
  row('feq.s',     '1010000 ..... ..... 010 ..... 1010011', plain(x, f, f),      compare(single, '=')),
  row('flt.s',     '1010000 ..... ..... 001 ..... 1010011', plain(x, f, f),      compare(single, '<')),
  row('fle.s',     '1010000 ..... ..... 000 ..... 1010011', plain(x, f, f),      compare(single, '<=')),
  row('fclass.s',  '1110000 00000 ..... 001 ..... 1010011', plain(x, f),         classify(single)),
  row('fcvt.w.s',  '1100000 00000 ..... ... ..... 1010011', rounded(x, f),       toInteger(single, int32)),
  row('fcvt.s.w',  '1101000 00000 ..... ... ..... 1010011', rounded(f, x),       fromInteger(single, int32)),
  row('fcvt.wu.s', '1100000 00001 ..... ... ..... 1010011', rounded(x, f),       toInteger(single, uint32)),
  row('fcvt.s.wu', '1101000 00001 ..... ... ..... 1010011', rounded(f, x),       fromInteger(single, uint32)),
  row('fmv.x.w',   '1110000 00000 ..... 000 ..... 1010011', plain(x, f),         moveToInteger(single)),
  row('fmv.w.x',   '1111000 00000 ..... 000 ..... 1010011', plain(f, x),         moveFromInteger(single)),
  row('fcvt.s.d',  '0100000 00001 ..... ... ..... 1010011', rounded(f, f),       convert(single, double)),
  row('fld',       '....... ..... ..... 011 ..... 0000111', typeFloatLoad,       loadFloat(double)),
  row('fsd',       '....... ..... ..... 011 ..... 0100111', typeFloatStore,      storeFloat(double)),
  row('fmadd.d',   '.....01 ..... ..... ... ..... 1000011', rounded(f, f, f, f), fused(double, '+', '+')),
  row('fmsub.d',   '.....01 ..... ..... ... ..... 1000111', rounded(f, f, f, f), fused(double, '+', '-')),
  row('fnmsub.d',  '.....01 ..... ..... ... ..... 1001011', rounded(f, f, f, f), fused(double, '-', '+')),
  row('fnmadd.d',  '.....01 ..... ..... ... ..... 1001111', rounded(f, f, f, f), fused(double, '-', '-')),
  row('fadd.d',    '0000001 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(double, 'add')),
  row('fsub.d',    '0000101 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(double, 'subtract')),
  row('fmul.d',    '0001001 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(double, 'multiply')),
  row('fdiv.d',    '0001101 ..... ..... ... ..... 1010011', rounded(f, f, f),    arithmetic(double, 'divide')),
  row('fsqrt.d',   '0101101 00000 ..... ... ..... 1010011', rounded(f, f),       squareRoot(double)),
  row('fsgnj.d',   '0010001 ..... ..... 000 ..... 1010011', plain(f, f, f),      injectSign(double, 'copy')),
  row('fsgnjn.d',  '0010001 ..... ..... 001 ..... 1010011', plain(f, f, f),      injectSign(double, 'opposite')),
  row('fsgnjx.d',  '0010001 ..... ..... 010 ..... 1010011', plain(f, f, f),      injectSign(double, 'xor')),
  row('fmin.d',    '0010101 ..... ..... 000 ..... 1010011', plain(f, f, f),      extreme(double, 'minimum')),
  row('fmax.d',    '0010101 ..... ..... 001 ..... 1010011', plain(f, f, f),      extreme(double, 'maximum')),
  row('feq.d',     '1010001 ..... ..... 010 ..... 1010011', plain(x, f, f),      compare(double, '=')),
  row('flt.d',     '1010001 ..... ..... 001 ..... 1010011', plain(x, f, f),      compare(double, '<')),
  row('fle.d',     '1010001 ..... ..... 000 ..... 1010011', plain(x, f, f),      compare(double, '<=')),
  row('fclass.d',  '1110001 00000 ..... 001 ..... 1010011', plain(x, f),         classify(double)),
  row('fcvt.w.d',  '1100001 00000 ..... ... ..... 1010011', rounded(x, f),       toInteger(double, int32)),
  row('fcvt.d.w',  '1101001 00000 ..... ... ..... 1010011', exact(f, x),         fromInteger(double, int32)),
  row('fcvt.wu.d', '1100001 00001 ..... ... ..... 1010011', rounded(x, f),       toInteger(double, uint32)),
  row('fcvt.d.wu', '1101001 00001 ..... ... ..... 1010011', exact(f, x),         fromInteger(double, uint32)),
  row('fcvt.d.s',  '0100001 00000 ..... ... ..... 1010011', exact(f, f),         convert(double, single)),
];

// prettier-ignore
export const float64 = [
  row('fcvt.l.s',  '1100000 00010 ..... ... ..... 1010011', rounded(x, f), toInteger(single, int64)),
  row('fcvt.s.l',  '1101000 00010 ..... ... ..... 1010011', rounded(f, x), fromInteger(single, int64)),
  row('fcvt.lu.s', '1100000 00011 ..... ... ..... 1010011', rounded(x, f), toInteger(single, uint64)),
  row('fcvt.s.lu', '1101000 00011 ..... ... ..... 1010011', rounded(f, x), fromInteger(single, uint64)),
  row('fcvt.l.d',  '1100001 00010 ..... ... ..... 1010011', rounded(x, f), toInteger(double, int64)),
  row('fcvt.d.l',  '1101001 00010 ..... ... ..... 1010011', rounded(f, x), fromInteger(double, int64)),
  row('fcvt.lu.d', '1100001 00011 ..... ... ..... 1010011', rounded(x, f), toInteger(double, uint64)),
  row('fcvt.d.lu', '1101001 00011 ..... ... ..... 1010011', rounded(f, x), fromInteger(double, uint64)),
  row('fmv.x.d',   '1110001 00000 ..... 000 ..... 1010011', plain(x, f),   moveToInteger(double)),
  row('fmv.d.x',   '1111001 00000 ..... 000 ..... 1010011', plain(f, x),   moveFromInteger(double)),
];
