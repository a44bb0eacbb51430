/** Resolves a program's paths inside the one folder that it may use. */
import { lstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { describeError, UserError } from '../support/errors.ts';
import { CallError } from './errno.ts';

export class Folder {
  private readonly root: string;

  constructor(path: string) {
    try {
      this.root = realpathSync(path);
    } catch (error) {
      throw new UserError(`cannot use the folder ${path}: ${describeError(error)}`);
    }
    if (!statSync(this.root).isDirectory()) throw new UserError(`${path} is not a folder`);
  }

  /** The host path of a directory entry, which may be a link. To the program, the folder is `/`. */
  entry(guestPath: string): string {
    if (guestPath === '') throw new CallError('ENOENT');
    const path = this.confined(join(this.root, guestPath));
    return path === this.root ? path : join(this.confined(realpathSync(dirname(path))), basename(path));
  }

  /** The host path of what an entry leads to, with no link in it. It need not exist yet. */
  file(guestPath: string): string {
    const path = this.entry(guestPath);
    // A dangling link fails here, so nothing is ever created at the far end of one.
    const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink ? this.confined(realpathSync(path)) : path;
  }

  private confined(path: string): string {
    const inside = relative(this.root, path);
    if (inside === '..' || inside.startsWith(`..${sep}`) || isAbsolute(inside)) throw new CallError('EACCES');
    return path;
  }
}
