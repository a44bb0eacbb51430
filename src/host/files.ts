/** The program's file descriptors, shared by every kind of host call. */
import * as fs from 'node:fs';
import { errorCode } from '../support/errors.ts';
import { CallError, errorNumbers, type ErrorName } from './errno.ts';
import { Folder } from './folder.ts';
import type { World } from './world.ts';

export interface OpenMode {
  readonly access: 'read' | 'write' | 'both';
  readonly create?: boolean;
  readonly exclusive?: boolean;
  readonly truncate?: boolean;
  readonly append?: boolean;
}

/** Only what cannot differ between hosts: no owner, times or inode. */
export interface FileStatus {
  readonly kind: 'terminal' | 'file' | 'folder';
  readonly size: number;
}

export type Whence = 'start' | 'current' | 'end';

interface OpenFile {
  readonly mode: OpenMode;
  read(into: Uint8Array): number;
  write(bytes: Uint8Array): number;
  seek(offset: number, whence: Whence): number;
  status(): FileStatus;
  close(): void;
}

const MOST_OPEN = 256;

const refuse = (code: ErrorName) => (): never => {
  throw new CallError(code);
};

/** Runs a host file operation, and turns its failure into one that the program can be told. */
function onHost<Result>(operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    const code = errorCode(error) ?? '';
    throw new CallError(code in errorNumbers ? (code as ErrorName) : 'EIO');
  }
}

const statusOf = (stats: fs.Stats): FileStatus =>
  stats.isDirectory() ? { kind: 'folder', size: 0 } : { kind: 'file', size: stats.size };

function openOnHost(path: string, mode: OpenMode): OpenFile {
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
  const wanted = [mode.create && O_CREAT, mode.exclusive && O_EXCL, mode.truncate && O_TRUNC];
  const access = { read: O_RDONLY, write: O_WRONLY, both: O_RDWR }[mode.access];
  const flags = wanted.reduce<number>((all, flag) => all | (flag || 0), access | O_NOFOLLOW | O_NONBLOCK);
  const descriptor = fs.openSync(path, flags);
  const status = (): FileStatus => statusOf(onHost(() => fs.fstatSync(descriptor)));
  let position = 0;
  const moved = (count: number): number => ((position += count), count);
  return {
    mode,
    read: (into) => moved(onHost(() => fs.readSync(descriptor, into, 0, into.length, position))),
    write(bytes) {
      if (mode.append) position = status().size;
      return moved(onHost(() => fs.writeSync(descriptor, bytes, 0, bytes.length, position)));
    },
    seek(offset, whence) {
      const to = offset + (whence === 'start' ? 0 : whence === 'current' ? position : status().size);
      if (to < 0) throw new CallError('EINVAL');
      return (position = to);
    },
    status,
    close: () => fs.closeSync(descriptor),
  };
}

export class Files {
  private readonly open = new Map<number, OpenFile>();
  private readonly folder?: Folder;

  constructor(private readonly world: World) {
    this.folder = world.folder === undefined ? undefined : new Folder(world.folder);
    for (const stream of ['stdin', 'stdout', 'stderr'] as const) this.openTerminal(stream);
  }

  get(descriptor: number): OpenFile {
    return this.open.get(descriptor) ?? refuse('EBADF')();
  }

  /** The streams always look like a terminal, so that a C library buffers the same way on every host. */
  openTerminal(stream: 'stdin' | 'stdout' | 'stderr'): number {
    const { terminal } = this.world;
    return this.add(() => ({
      mode: { access: stream === 'stdin' ? 'read' : 'write' },
      read: stream === 'stdin' ? (into) => terminal.read(into) : refuse('EBADF'),
      write: stream === 'stdin' ? refuse('EBADF') : (bytes) => (terminal.write(stream, bytes), bytes.length),
      seek: refuse('ESPIPE'),
      status: () => ({ kind: 'terminal', size: 0 }),
      close: () => {},
    }));
  }

  /** Read-only contents that no host file holds. */
  openBytes(contents: Uint8Array): number {
    let position = 0;
    return this.add(() => ({
      mode: { access: 'read' },
      read(into) {
        const part = contents.subarray(position, position + into.length);
        into.set(part);
        position += part.length;
        return part.length;
      },
      write: refuse('EBADF'),
      seek: (offset) => (position = offset),
      status: () => ({ kind: 'file', size: contents.length }),
      close: () => {},
    }));
  }

  openPath(path: string, mode: OpenMode): number {
    return this.add(() => this.inFolder(path, (folder) => openOnHost(folder.file(path), mode)));
  }

  status(path: string): FileStatus {
    return this.inFolder(path, (folder) => statusOf(fs.statSync(folder.file(path))));
  }

  remove(path: string): void {
    this.inFolder(path, (folder) => fs.unlinkSync(folder.entry(path)));
  }

  rename(from: string, to: string): void {
    this.inFolder(from, (folder) => fs.renameSync(folder.entry(from), folder.entry(to)));
  }

  /** Returns the first free descriptor from `lowest` on, which shares the file and its position. */
  duplicate(descriptor: number, lowest = 0): number {
    const file = this.get(descriptor);
    return this.add(() => file, lowest);
  }

  /** Closes whatever `copy` stood for. */
  duplicateAs(descriptor: number, copy: number): number {
    const file = this.get(descriptor);
    if (copy < 0 || copy >= MOST_OPEN) throw new CallError('EBADF');
    if (copy !== descriptor && this.open.has(copy)) this.close(copy);
    this.open.set(copy, file);
    return copy;
  }

  close(descriptor: number): void {
    const file = this.get(descriptor);
    this.open.delete(descriptor);
    if (![...this.open.values()].includes(file)) file.close();
  }

  closeAll(): void {
    for (const descriptor of this.open.keys()) this.close(descriptor);
  }

  private inFolder<Result>(path: string, operation: (folder: Folder) => Result): Result {
    const { folder } = this;
    if (folder) return onHost(() => operation(folder));
    this.world.warn(`the program was refused the file ${path}: name a folder for it with --dir`);
    throw new CallError('EACCES');
  }

  private add(open: () => OpenFile, lowest = 0): number {
    let descriptor = lowest;
    while (this.open.has(descriptor)) descriptor++;
    if (descriptor >= MOST_OPEN) throw new CallError('EMFILE');
    this.open.set(descriptor, open());
    return descriptor;
  }
}
