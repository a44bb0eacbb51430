/** A program as far as assembly. It is compiled and read once, however many ways it is then scheduled. */
import memoize from 'lodash/memoize.js';
import once from 'lodash/once.js';
import type { Isa } from '../../../isa/instruction.ts';
import { readExecutable, type Executable } from '../../elf/executable.ts';
import { dialects } from '../../rewrite/assembly/dialects.ts';
import { readListing, type Listing } from '../../rewrite/assembly/listing.ts';
import { marked, meaningsIn } from '../../rewrite/assembly/probe.ts';
import { relaxationsIn, type Relaxation } from '../../rewrite/assembly/relaxation.ts';
import { spellableIsa } from '../../rewrite/assembly/schedule.ts';
import { splitStatements } from '../../rewrite/assembly/statements.ts';
import { UserError } from '../../support/errors.ts';
import { assemblyOf, isObject, resolveRecipe, type Assembly, type Recipe } from './sources.ts';
import { ToolFailure, Tools, type LinkInput } from './tools.ts';

/** What the real assembler and linker made of the assembly. */
export interface Reading {
  /** One for each of the compilation's assemblies. */
  readonly listings: readonly Listing[];
  /** The program with every line at its own address. */
  readonly probe: Executable;
  /** The probe's, as the schedulers must see it. */
  readonly isa: Isa;
  /** If not, it lacks something, and serves only to show what the lines mean. */
  readonly isRunnable: boolean;
  /** What the real link will make of the lines, as far as that can be foreseen. */
  relaxations(): readonly Relaxation[];
}

const KEEP_SECTIONS = '-Wl,--no-gc-sections';
/** Every line must be there, just as it was assembled. */
const PROBE_FLAGS = [KEEP_SECTIONS, '-Wl,--no-relax'];
const INCOMPLETE_FLAGS = ['-Wl,--unresolved-symbols=ignore-all,--allow-multiple-definition'];

function attempt<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof ToolFailure) return undefined;
    throw error;
  }
}

export class Compilation {
  readonly command: string;
  readonly sources: readonly string[];
  readonly assemblies: readonly Assembly[];
  private readonly tools: Tools;
  private readonly support: () => LinkInput[];

  constructor(
    readonly recipe: Recipe,
    options: { isForScheduling: boolean; onWarnings?: (text: string) => void },
  ) {
    const { sources, compiler } = resolveRecipe(recipe);
    const tools = (this.tools = new Tools(compiler, options.onWarnings));
    [this.command, this.sources] = [compiler.command, sources];
    this.assemblies = sources
      .filter((path) => !isObject(path))
      .map((path) => assemblyOf(path, tools, recipe.flags, options.isForScheduling));
    const { support } = compiler;
    const plain = ['-O2', '-std=gnu11', '-w', '-g0'];
    this.support = once(() => (support ? [tools.assemble(support, tools.compile(support, plain))] : []));
  }

  /** An assembly's object file, given its text. No text is assembled twice. */
  readonly assemble = memoize(
    (file: number, text: string): LinkInput => this.tools.assemble(this.assemblies[file].path, text),
    (file, text) => `${file} ${text}`,
  );

  /** Given one object for each assembly. */
  link(objects: readonly LinkInput[]): Uint8Array {
    const bytes = this.tools.link(this.withTheRest(objects));
    this.checked(bytes);
    return bytes;
  }

  /** The same, but the linker's warnings are not passed on. */
  linkForTrial(objects: readonly LinkInput[]): Uint8Array {
    return this.tools.quiet.link(this.withTheRest(objects));
  }

  readonly read = once((): Reading => {
    const { quiet } = this.tools;
    const dialect = dialects[this.recipe.isa];
    const files = this.assemblies.map(({ text }) => splitStatements(text, dialect));
    const objects = this.assemblies.map(({ path, text }, file) => {
      const probeWith = (setting?: string): LinkInput | undefined =>
        attempt(() => quiet.assemble(path, marked(files[file], file, setting), ['-g0']));
      // If marks cannot be put in a file, its own errors are the ones to show; failing any, it is left alone.
      return (
        (dialect.widestEncodings && probeWith(dialect.widestEncodings)) ||
        probeWith() ||
        this.assemble(file, text)
      );
    });
    const inputs = this.withTheRest(objects);
    const runnable = attempt(() => quiet.link(inputs, PROBE_FLAGS));
    const probe = this.checked(runnable ?? quiet.link(inputs, [...PROBE_FLAGS, ...INCOMPLETE_FLAGS]));
    const listings = files.map((statements, file) => {
      const { keepsConvention } = this.assemblies[file];
      return readListing(
        { statements, meanings: meaningsIn(probe, statements, file), keepsConvention },
        probe.isa,
        dialect,
      );
    });
    const relaxations = once(() => {
      const bytes = runnable && dialect.isRelaxed && attempt(() => quiet.link(inputs, [KEEP_SECTIONS]));
      if (!bytes) return [];
      const relaxed = this.checked(bytes);
      return listings.flatMap((it, file) => relaxationsIn(it, meaningsIn(relaxed, files[file], file)));
    });
    return { listings, probe, isa: spellableIsa(listings), isRunnable: runnable !== undefined, relaxations };
  });

  private withTheRest(objects: readonly LinkInput[]): LinkInput[] {
    const own = [...objects];
    return [...this.sources.map((path) => (isObject(path) ? path : own.shift()!)), ...this.support()];
  }

  private checked(bytes: Uint8Array): Executable {
    const executable = readExecutable(bytes, `the program that ${this.command} made`);
    const [made, wanted] = [executable.isa.name, this.recipe.isa];
    if (made === wanted) return executable;
    throw new UserError(
      `${this.command} made a program for ${made}, not ${wanted}: check --isa against its flags`,
    );
  }
}
