/** An ELF file's contents by address: reading them, and patching a copy. */
import { hex } from '../../isa/hart.ts';
import type { Fetch } from '../../isa/instruction.ts';
import type { Elf } from './reader.ts';

export interface Range {
  readonly start: number;
  /** Exclusive. */
  readonly end: number;
}

export const contains = ({ start, end }: Range, address: number): boolean =>
  address >= start && address < end;

export const overlaps = (a: Range, b: Range): boolean => a.start < b.end && b.start < a.end;

export interface Patch {
  readonly address: number;
  readonly bytes: Uint8Array;
}

/** Where the file holds the `size` bytes at an address, if it holds them all. */
export function fileOffset(elf: Elf, address: number, size: number): number | undefined {
  const segment = elf.segments.find(
    (it) => address >= it.address && address + size <= it.address + it.fileSize,
  );
  return segment && segment.offset + address - segment.address;
}

export function fetchFrom(elf: Elf): Fetch {
  const view = new DataView(elf.bytes.buffer, elf.bytes.byteOffset, elf.bytes.byteLength);
  return (address, bytes) => {
    const offset = fileOffset(elf, address, bytes);
    if (offset === undefined) return undefined;
    return bytes === 2 ? view.getUint16(offset, !elf.bigEndian) : view.getUint32(offset, !elf.bigEndian);
  };
}

/** The executable sections or, in a file without section headers, the executable segments. */
export function codeRanges(elf: Elf): Range[] {
  const ranges =
    elf.sections.length > 0
      ? elf.sections
          .filter((section) => section.isLoaded && section.isExecutable)
          .map(({ address, size }) => ({ start: address, end: address + size }))
      : elf.segments
          .filter((segment) => segment.isExecutable)
          .map(({ address, fileSize }) => ({ start: address, end: address + fileSize }));
  return ranges.filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start);
}

/** A copy of the file with the patches applied. */
export function patched(elf: Elf, patches: Iterable<Patch>): Uint8Array {
  const copy = new Uint8Array(elf.bytes);
  for (const { address, bytes } of patches) {
    const offset = fileOffset(elf, address, bytes.length);
    if (offset === undefined) throw new RangeError(`a patch at ${hex(address)} lies outside the file`);
    copy.set(bytes, offset);
  }
  return copy;
}
