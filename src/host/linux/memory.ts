/** System calls on the address space. */
import type { Range } from '../../elf/image.ts';
import { PAGE, pageAbove, type Protection } from '../../engine/memory.ts';
import { CallError } from '../errno.ts';
import type { Guest } from '../guest.ts';
import { fails, succeeds, type Call } from './call.ts';

const MAP_FIXED = 0x10;
const PROT_WRITE = 2;

const protectionOf = (bits: number): Protection =>
  bits === 0 ? 'none' : bits & PROT_WRITE ? 'write' : 'read';

function pagesAt({ engine }: Guest, start: number, length: number): Range {
  const range = { start, end: pageAbove(start + length) };
  if (start < 0 || start % PAGE !== 0 || length <= 0 || !engine.memory.canMap(range))
    throw new CallError('EINVAL');
  return range;
}

const mmap: Call = (guest, [address, length, protection, flags]) => {
  // C libraries fall back on `read` when a file cannot be mapped.
  if ((flags & guest.abi.anonymousMapping) === 0) throw new CallError('ENODEV');
  if (length <= 0) throw new CallError('EINVAL');
  const range = flags & MAP_FIXED ? pagesAt(guest, address, length) : guest.space.findRoom(length);
  if (!range) throw new CallError('ENOMEM');
  guest.space.map(range, protectionOf(protection));
  return range.start;
};

export const memoryCalls = {
  brk: (guest, [end]) => guest.space.setHeapEnd(end),
  mmap,
  munmap: (guest, [address, length]) => guest.space.unmap(pagesAt(guest, address, length)),
  mprotect: (guest, [address, length, protection]) =>
    guest.engine.memory.protect(pagesAt(guest, address, length), protectionOf(protection)),
  // `realloc` then copies instead.
  mremap: fails('ENOMEM'),
  madvise: succeeds,
  cacheflush: succeeds,
} satisfies Record<string, Call>;
