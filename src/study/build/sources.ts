/** Turns what a user names into assembly and objects. */
import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import type { IsaName } from '../../../isa/index.ts';
import { UserError } from '../../support/errors.ts';
import { decodeByteText, readBytes } from '../../support/files.ts';
import { suggest } from '../../support/names.ts';
import { bundledPrograms } from '../program.ts';
import { bundledRecipe } from './bundled.ts';
import { compilerFor, type Compiler } from './compilers.ts';
import { LARGEST_ASSEMBLY, type Tools } from './tools.ts';

export interface Recipe {
  /** Paths, or the name of one bundled program. */
  readonly sources: readonly string[];
  readonly isa: IsaName;
  /** For every step of the compiler. */
  readonly flags: readonly string[];
  /** In place of the first that is installed. */
  readonly compiler?: string;
}

export interface Assembly {
  readonly path: string;
  readonly text: string;
  /** We compiled it, to rely on nothing but the standard calling convention. */
  readonly keepsConvention: boolean;
}

const kinds: Record<string, 'c' | 'assembly' | 'unprocessed' | 'object' | undefined> = {
  '.c': 'c',
  '.i': 'c',
  '.s': 'assembly',
  '.asm': 'assembly',
  '.S': 'unprocessed',
  '.sx': 'unprocessed',
  '.o': 'object',
  '.a': 'object',
};

export const isObject = (path: string): boolean => kinds[extname(path)] === 'object';

/** Those that choose a step or an output would take that choice from us. */
const OUR_FLAGS = /^-([cSE]|o.*|MM?|x.*|fsyntax-only|shared|r|###|-help|-version)$/;
/** Those that change which registers a function may use. */
const OWN_CONVENTION = /^-f(fixed-|call-(saved|used)-|ipa-ra$)/;

export function resolveRecipe({ sources, isa, flags, compiler }: Recipe): {
  sources: readonly string[];
  compiler: Compiler;
} {
  const ours = flags.find((flag) => OUR_FLAGS.test(flag));
  if (ours)
    throw new UserError(
      `the compiler flag ${ours} cannot be passed on: -o OUT or -o OUT.s says what to make`,
    );
  const [first] = sources;
  const isFile = existsSync(first) && !statSync(first).isDirectory() && extname(first) !== '';
  const bundled = sources.length === 1 && !isFile && bundledPrograms.find(({ name }) => name === first);
  if (bundled) return bundledRecipe(bundled, isa, flags, compiler);
  for (const path of sources) {
    if (kinds[extname(path)]) readBytes(path, LARGEST_ASSEMBLY);
    else if (existsSync(path) || /[./\\]/.test(path) || sources.length > 1) {
      throw new UserError(
        `cannot build ${path}: a source's name must end in ${Object.keys(kinds).join(', ')}`,
      );
    } else {
      const names = bundledPrograms.map(({ name }) => name);
      throw new UserError(`${path} is neither a source nor a bundled program: ${suggest(path, names)}`);
    }
  }
  return { sources, compiler: compilerFor(isa, flags, compiler) };
}

/** Left to itself, GCC keeps values in registers that it knows a callee not to use. Renaming would spoil those. */
export function assemblyOf(
  path: string,
  tools: Tools,
  flags: readonly string[],
  isForScheduling: boolean,
): Assembly {
  if (kinds[extname(path)] === 'c') {
    const keepsConvention = isForScheduling && !flags.some((flag) => OWN_CONVENTION.test(flag));
    return { path, text: tools.compile(path, keepsConvention ? ['-fno-ipa-ra'] : []), keepsConvention };
  }
  const text = decodeByteText(readBytes(path, LARGEST_ASSEMBLY)).replace(/(?<!\n)$/, '\n');
  const isUnprocessed = kinds[extname(path)] === 'unprocessed';
  return { path, text: isUnprocessed ? tools.preprocess(path, text) : text, keepsConvention: false };
}
