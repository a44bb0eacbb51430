/** System calls on files. Paths are relative to the program's folder, which is also its root. */
import chunk from 'lodash/chunk.js';
import { CallError } from '../errno.ts';
import type { FileStatus, OpenMode, Whence } from '../files.ts';
import type { Guest } from '../guest.ts';
import { fails, succeeds, type Call } from './call.ts';

const CURRENT_FOLDER = -100;
const MOST_BUFFERS = 1024;
const BLOCK_SIZE = 4096;
const STATX_BASIC_FIELDS = 0x7ff;
/** That of a pseudo-terminal, which glibc recognises without asking further. */
const TERMINAL_MAJOR = 136;

const accessModes = ['read', 'write', 'both'] as const;
const modes = { terminal: 0o020620, file: 0o100644, folder: 0o040755 };
const majorOf = ({ kind }: FileStatus): number => (kind === 'terminal' ? TERMINAL_MAJOR : 0);

function pathAt(guest: Guest, folder: number, address: number): string {
  const path = guest.readPath(address);
  if ((folder | 0) !== CURRENT_FOLDER && !path.startsWith('/')) throw new CallError('ENOTDIR');
  return path;
}

function statusAt(guest: Guest, folder: number, path: number): FileStatus {
  if (guest.readPath(path) === '' && (folder | 0) !== CURRENT_FOLDER) return guest.files.get(folder).status();
  return guest.files.status(pathAt(guest, folder, path));
}

function writeStat(guest: Guest, address: number, status: FileStatus): void {
  const layout = guest.abi.stat;
  guest.engine.memory.write(address, new Uint8Array(layout.length));
  guest.writeWords(address + layout.mode, [modes[status.kind]], 4);
  guest.writeWords(address + layout.links, [1], 4);
  guest.writeWords(address + layout.device, [majorOf(status) << 8], layout.deviceBytes ?? 8);
  guest.writeWords(address + layout.size, [status.size], 8);
  guest.writeWords(address + layout.blockSize, [BLOCK_SIZE], 4);
}

const statx: Call = (guest, [folder, path, , , address]) => {
  const status = statusAt(guest, folder, path);
  guest.engine.memory.write(address, new Uint8Array(256));
  guest.writeWords(address, [STATX_BASIC_FIELDS, BLOCK_SIZE, 0, 0, 1], 4);
  guest.writeWords(address + 28, [modes[status.kind]], 2);
  guest.writeWords(address + 40, [status.size], 8);
  guest.writeWords(address + 128, [majorOf(status)], 4);
};

const openat: Call = (guest, [folder, path, flags]) => {
  const access = accessModes.at(flags & 3);
  if (!access) throw new CallError('EINVAL');
  const options = Object.entries(guest.abi.openFlags).map(([name, bit]) => [name, (flags & bit) !== 0]);
  return guest.files.openPath(pathAt(guest, folder, path), {
    access,
    ...Object.fromEntries(options),
  } as OpenMode);
};

function seek(guest: Guest, descriptor: number, offset: number, from: number): number {
  const whence: Whence | undefined = (['start', 'current', 'end'] as const)[from];
  if (!whence) throw new CallError('EINVAL');
  return guest.files.get(descriptor).seek(offset, whence);
}

const [F_DUPFD, F_GETFL, F_DUPFD_CLOEXEC] = [0, 3, 1030];

/** `fdopen` checks the access mode. Locks and the other flags mean nothing to a process that is alone. */
const fcntl: Call = ({ files, abi }, [descriptor, command, lowest]) => {
  const { access, append } = files.get(descriptor).mode;
  if (command === F_GETFL) return accessModes.indexOf(access) | (append ? abi.openFlags.append : 0);
  if (command !== F_DUPFD && command !== F_DUPFD_CLOEXEC) return 0;
  if ((lowest | 0) < 0) throw new CallError('EINVAL');
  return files.duplicate(descriptor, lowest | 0);
};

const getcwd: Call = (guest, [address, room]) => {
  const length = '/\0'.length;
  if (room < length) throw new CallError('ERANGE');
  guest.writeText(address, '/');
  return length;
};

const eachBuffer =
  (transfer: 'readFile' | 'writeFile'): Call =>
  (guest, [descriptor, list, count]) => {
    if (count < 0 || count > MOST_BUFFERS) throw new CallError('EINVAL');
    let total = 0;
    for (const [address, length] of chunk(guest.readWords(list, 2 * count), 2)) {
      const moved = guest[transfer](descriptor, address, length);
      total += moved;
      if (moved < length) break;
    }
    return total;
  };

const faccessat: Call = (guest, [folder, path]) => void statusAt(guest, folder, path);
const fstatat: Call = (guest, [folder, path, address]) =>
  writeStat(guest, address, statusAt(guest, folder, path));
const unlinkat: Call = (guest, [folder, path]) => guest.files.remove(pathAt(guest, folder, path));
const renameat: Call = (guest, [fromFolder, from, toFolder, to]) =>
  guest.files.rename(pathAt(guest, fromFolder, from), pathAt(guest, toFolder, to));

const inCurrentFolder =
  (call: Call): Call =>
  (guest, args) =>
    call(guest, [CURRENT_FOLDER, ...args]);

export const fileCalls = {
  read: (guest, [descriptor, address, length]) => guest.readFile(descriptor, address, length),
  write: (guest, [descriptor, address, length]) => guest.writeFile(descriptor, address, length),
  readv: eachBuffer('readFile'),
  writev: eachBuffer('writeFile'),
  openat,
  open: inCurrentFolder(openat),
  close: (guest, [descriptor]) => guest.files.close(descriptor),
  lseek: (guest, [descriptor, offset, whence]) => seek(guest, descriptor, guest.signed(offset), whence),
  llseek: (guest, [descriptor, high, low, result, whence]) =>
    guest.writeWords(result, [seek(guest, descriptor, (high | 0) * 2 ** 32 + low, whence)], 8),
  fstat: (guest, [descriptor, address]) => writeStat(guest, address, guest.files.get(descriptor).status()),
  fstatat,
  stat: inCurrentFolder(fstatat),
  statx,
  faccessat,
  access: inCurrentFolder(faccessat),
  unlinkat,
  unlink: inCurrentFolder(unlinkat),
  renameat,
  rename: (guest, [from, to]) => renameat(guest, [CURRENT_FOLDER, from, CURRENT_FOLDER, to]),
  getcwd,
  dup: (guest, [descriptor]) => guest.files.duplicate(descriptor),
  dup2: (guest, [descriptor, copy]) => guest.files.duplicateAs(descriptor, copy),
  fcntl,
  fsync: succeeds,
  ioctl: fails('ENOTTY'),
  readlinkat: fails('ENOENT'),
  readlink: fails('ENOENT'),
} satisfies Record<string, Call>;
