/** Runs the compiler, the assembler and the linker. Assembly is text with one character for each byte. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { describeError, UserError } from '../../support/errors.ts';
import type { Compiler } from './compilers.ts';

/** A step failed. `diagnostics` are the tool's own words. */
export class ToolFailure extends UserError {
  constructor(
    message: string,
    readonly diagnostics: string,
  ) {
    super(message);
  }
}

/** An object file that we made, or the path of one that the user gave. */
export type LinkInput = { readonly name: string; readonly bytes: Uint8Array } | string;

export const LARGEST_ASSEMBLY = 256 * 2 ** 20;

/** GCC would take such a name for a flag, or for a file of flags. */
const asOperand = (path: string): string => (/^[-@]/.test(path) ? `./${path}` : path);

/** The folder lasts for one step only, so an interrupted search leaves none behind. */
function inScratchFolder<Result>(act: (folder: string) => Result): Result {
  let folder: string;
  try {
    folder = mkdtempSync(join(tmpdir(), 'unclocked-'));
  } catch (error) {
    throw new UserError(`cannot make a temporary folder in ${tmpdir()}: ${describeError(error)}`);
  }
  try {
    return act(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export class Tools {
  /** `onWarnings` hears what a step that succeeded had to say. */
  constructor(
    private readonly compiler: Compiler,
    private readonly onWarnings?: (text: string) => void,
  ) {}

  get quiet(): Tools {
    return new Tools(this.compiler);
  }

  compile(path: string, flags: readonly string[]): string {
    return this.run(`compile ${path}`, ['-S', asOperand(path), '-o', '-'], [...flags, '-fno-lto']).toString(
      'latin1',
    );
  }

  preprocess(path: string, text: string): string {
    const line = Buffer.from(`#line 1 ${JSON.stringify(path)}\n`).toString('latin1');
    const args = ['-E', '-iquote', resolve(dirname(path)), '-x', 'assembler-with-cpp', '-', '-x', 'none'];
    return this.run(`preprocess ${path}`, args, [], { path, text: line + text }).toString('latin1');
  }

  assemble(path: string, text: string, flags: readonly string[] = []): LinkInput {
    return inScratchFolder((folder) => {
      const object = join(folder, 'assembled.o');
      this.run(`assemble ${path}`, ['-c', '-x', 'assembler', '-', '-x', 'none', '-o', object], flags, {
        path,
        text,
      });
      return { name: `${basename(path)}.o`, bytes: readFileSync(object) };
    });
  }

  link(inputs: readonly LinkInput[], flags: readonly string[] = []): Buffer {
    return inScratchFolder((folder) => {
      const paths = inputs.map((input, at) => {
        if (typeof input === 'string') return asOperand(input);
        const path = join(folder, `${at}-${input.name}`);
        writeFileSync(path, input.bytes);
        return path;
      });
      const program = join(folder, 'program');
      this.run('link the program', [...paths, '-o', program], [...this.compiler.linkFlags, ...flags]);
      return readFileSync(program);
    });
  }

  private run(
    task: string,
    args: string[],
    lastFlags: readonly string[],
    input?: { path: string; text: string },
  ): Buffer {
    const { command, flags } = this.compiler;
    // Only the link has a use for objects and libraries among the flags.
    const own = task.startsWith('link') ? flags : flags.filter((flag) => !/^[^-].*\.[oa]$/.test(flag));
    const { error, status, stdout, stderr } = spawnSync(command, [...args, ...own, ...lastFlags], {
      input: Buffer.from(input?.text ?? '', 'latin1'),
      maxBuffer: LARGEST_ASSEMBLY,
    });
    const diagnostics = (stderr ?? '').toString().replaceAll('{standard input}', () => input?.path ?? '');
    if (status !== 0) {
      const reason = error && diagnostics === '' ? `: ${describeError(error)}` : '';
      throw new ToolFailure(`${command} could not ${task}${reason}`, diagnostics);
    }
    if (diagnostics !== '') this.onWarnings?.(diagnostics);
    return stdout;
  }
}
