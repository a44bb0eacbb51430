/** RV32I and RV64I, less the system instructions. */
import * as ir from '../ir.ts';
import {
  addUpperToPc,
  alu,
  aluWord,
  branches,
  jumpAndLink,
  jumpAndLinkRegister,
  loads,
  loadUpper,
  stores,
} from './behaviours.ts';
import { row, typeB, typeI, typeJ, typeLoad, typeR, typeS, typeShift, typeU } from './formats.ts';

const atLeast: ir.Binary = (left, right) => ir.lessOrEqual(right, left);
const atLeastUnsigned: ir.Binary = (left, right) => ir.lessOrEqualUnsigned(right, left);

// prettier-ignore
export const base = [
  row('lui',   '....... ..... ..... ... ..... 0110111', typeU,     loadUpper),
  row('auipc', '....... ..... ..... ... ..... 0010111', typeU,     addUpperToPc),
  row('jal',   '....... ..... ..... ... ..... 1101111', typeJ,     jumpAndLink),
  row('jalr',  '....... ..... ..... 000 ..... 1100111', typeLoad,  jumpAndLinkRegister),
  row('beq',   '....... ..... ..... 000 ..... 1100011', typeB,     branches(ir.equal)),
  row('bne',   '....... ..... ..... 001 ..... 1100011', typeB,     branches(ir.notEqual)),
  row('blt',   '....... ..... ..... 100 ..... 1100011', typeB,     branches(ir.less)),
  row('bge',   '....... ..... ..... 101 ..... 1100011', typeB,     branches(atLeast)),
  row('bltu',  '....... ..... ..... 110 ..... 1100011', typeB,     branches(ir.lessUnsigned)),
  row('bgeu',  '....... ..... ..... 111 ..... 1100011', typeB,     branches(atLeastUnsigned)),
  row('lb',    '....... ..... ..... 000 ..... 0000011', typeLoad,  loads(1, 'signed')),
  row('lh',    '....... ..... ..... 001 ..... 0000011', typeLoad,  loads(2, 'signed')),
  row('lw',    '....... ..... ..... 010 ..... 0000011', typeLoad,  loads(4, 'signed')),
  row('lbu',   '....... ..... ..... 100 ..... 0000011', typeLoad,  loads(1, 'unsigned')),
  row('lhu',   '....... ..... ..... 101 ..... 0000011', typeLoad,  loads(2, 'unsigned')),
  row('sb',    '....... ..... ..... 000 ..... 0100011', typeS,     stores(1)),
  row('sh',    '....... ..... ..... 001 ..... 0100011', typeS,     stores(2)),
  row('sw',    '....... ..... ..... 010 ..... 0100011', typeS,     stores(4)),
  row('addi',  '....... ..... ..... 000 ..... 0010011', typeI,     alu('add', ir.add, 'imm')),
  row('slti',  '....... ..... ..... 010 ..... 0010011', typeI,     alu('compare', ir.less, 'imm')),
  row('sltiu', '....... ..... ..... 011 ..... 0010011', typeI,     alu('compare', ir.lessUnsigned, 'imm')),
  row('xori',  '....... ..... ..... 100 ..... 0010011', typeI,     alu('logic', ir.xor, 'imm')),
  row('ori',   '....... ..... ..... 110 ..... 0010011', typeI,     alu('logic', ir.or, 'imm')),
  row('andi',  '....... ..... ..... 111 ..... 0010011', typeI,     alu('logic', ir.and, 'imm')),
  row('slli',  '000000. ..... ..... 001 ..... 0010011', typeShift, alu('shift', ir.shiftLeft, 'imm')),
  row('srli',  '000000. ..... ..... 101 ..... 0010011', typeShift, alu('shift', ir.shiftRightUnsigned, 'imm')),
  row('srai',  '010000. ..... ..... 101 ..... 0010011', typeShift, alu('shift', ir.shiftRight, 'imm')),
  row('add',   '0000000 ..... ..... 000 ..... 0110011', typeR,     alu('add', ir.add)),
  row('sub',   '0100000 ..... ..... 000 ..... 0110011', typeR,     alu('add', ir.subtract)),
  row('sll',   '0000000 ..... ..... 001 ..... 0110011', typeR,     alu('shift', ir.shiftLeft)),
  row('slt',   '0000000 ..... ..... 010 ..... 0110011', typeR,     alu('compare', ir.less)),
  row('sltu',  '0000000 ..... ..... 011 ..... 0110011', typeR,     alu('compare', ir.lessUnsigned)),
  row('xor',   '0000000 ..... ..... 100 ..... 0110011', typeR,     alu('logic', ir.xor)),
  row('srl',   '0000000 ..... ..... 101 ..... 0110011', typeR,     alu('shift', ir.shiftRightUnsigned)),
  row('sra',   '0100000 ..... ..... 101 ..... 0110011', typeR,     alu('shift', ir.shiftRight)),
  row('or',    '0000000 ..... ..... 110 ..... 0110011', typeR,     alu('logic', ir.or)),
  row('and',   '0000000 ..... ..... 111 ..... 0110011', typeR,     alu('logic', ir.and)),
];

// prettier-ignore
export const base64 = [
  row('lwu',   '....... ..... ..... 110 ..... 0000011', typeLoad,  loads(4, 'unsigned')),
  row('ld',    '....... ..... ..... 011 ..... 0000011', typeLoad,  loads(8, 'signed')),
  row('sd',    '....... ..... ..... 011 ..... 0100011', typeS,     stores(8)),
  row('addiw', '....... ..... ..... 000 ..... 0011011', typeI,     aluWord('add', ir.add, 'imm')),
  row('slliw', '0000000 ..... ..... 001 ..... 0011011', typeShift, aluWord('shift', ir.shiftLeft, 'imm')),
  row('srliw', '0000000 ..... ..... 101 ..... 0011011', typeShift, aluWord('shift', ir.shiftRightUnsigned, 'imm')),
  row('sraiw', '0100000 ..... ..... 101 ..... 0011011', typeShift, aluWord('shift', ir.shiftRight, 'imm')),
  row('addw',  '0000000 ..... ..... 000 ..... 0111011', typeR,     aluWord('add', ir.add)),
  row('subw',  '0100000 ..... ..... 000 ..... 0111011', typeR,     aluWord('add', ir.subtract)),
  row('sllw',  '0000000 ..... ..... 001 ..... 0111011', typeR,     aluWord('shift', ir.shiftLeft)),
  row('srlw',  '0000000 ..... ..... 101 ..... 0111011', typeR,     aluWord('shift', ir.shiftRightUnsigned)),
  row('sraw',  '0100000 ..... ..... 101 ..... 0111011', typeR,     aluWord('shift', ir.shiftRight)),
];
