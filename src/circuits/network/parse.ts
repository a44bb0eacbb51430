/** Reads a network file: one statement to a line. */
import mapValues from 'lodash/mapValues.js';
import { UserError } from '../../support/errors.ts';
import { Builder } from './builder.ts';
import { commands, wordsOf, type Command } from './commands.ts';
import { addGuardedCommand, addOwnJoint } from './guarded.ts';
import { addBuiltIn, jointKinds } from './joints.ts';
import { LIMITS } from './limits.ts';
import { integer, oneOf, time } from './literals.ts';
import type { Network } from './network.ts';
import { Options } from './options.ts';
import { parametersOf } from './parameters.ts';
import { addCrossing, addFifo, addRing, setLinks } from './structures.ts';
import { checkLimit, fail, linesOf, statementIn, type Option, type Statement, type Word } from './syntax.ts';
import { addWeaver } from './weaver.ts';

export interface ParseOptions {
  /** What messages and the result call the file. */
  readonly name?: string;
  /** Changes to the preset's parameters, which win over the file's. */
  readonly set?: Readonly<Record<string, number | string>>;
  /** In place of the file's `run until=`. */
  readonly until?: number | string;
  /** Of `choice=random` and `data=random`. The default is 1. */
  readonly seed?: number;
}

const FORMAT_VERSION = '1';

const link: Command = (builder, statement, options) => {
  const links = builder.linksNamed(wordsOf(statement, 'NAMES wire=TIME width=BITS full=VALUE', 1));
  setLinks(builder, links, options);
  const item = options.take('full', integer);
  for (const number of links) builder.links[number].item = item ?? builder.links[number].item;
};

const version: Command = (_, statement) => {
  const [number] = wordsOf(statement, FORMAT_VERSION, 1, 1);
  if (number.text !== FORMAT_VERSION) fail(number, `this Unclocked reads only version ${FORMAT_VERSION}`);
};

const declarations: Readonly<Record<string, Command>> = {
  ...mapValues(
    jointKinds,
    (_, kind): Command =>
      (builder, statement, options) =>
        addBuiltIn(builder, statement, options, kind),
  ),
  when: addGuardedCommand,
  link,
  fifo: addFifo,
  ring: addRing,
  crossing: addCrossing,
  weaver: addWeaver,
  version,
};

const keywordIn = oneOf(['preset', 'joint', ...Object.keys(declarations), ...Object.keys(commands)]);

const outside = (file: string, text: string): Word => ({ file, line: 0, column: 0, text });

/** The preset decides what the other statements mean, wherever it stands. */
function presetIn(text: string, file: string): Statement {
  for (const line of linesOf(text, file)) {
    const statement = /preset/i.test(line.text) ? statementIn(line) : undefined;
    if (statement?.keyword.text.toLowerCase() === 'preset') return statement;
  }
  return { keyword: outside(file, 'preset'), words: [], options: [] };
}

function perform<Result>(
  command: (...given: Parameters<Command>) => Result,
  builder: Builder,
  statement: Statement,
): Result {
  const options = new Options(statement);
  const result = command(builder, statement, options);
  options.finish();
  return result;
}

export function parseNetwork(text: string, given: ParseOptions = {}): Network {
  const { name: file = 'network', set = {}, until, seed = 1 } = given;
  const settings = Object.entries(set).map(([key, value]): Option => ({
    key: outside('--set', key),
    value: outside('--set', String(value)),
  }));
  const builder = new Builder(file, parametersOf(presetIn(text, file), settings), seed);
  const afterwards: (() => void)[] = [];
  const seen = new Set<string>();
  let count = 0;
  for (const line of linesOf(text, file)) {
    const statement = statementIn(line);
    if (!statement) continue;
    checkLimit(line, ++count, LIMITS.statements, 'statements');
    const keyword = keywordIn(statement.keyword, 'statement');
    if (seen.has(keyword) && (keyword === 'preset' || keyword === 'run'))
      fail(statement.keyword, `a file has only one ${keyword} statement`);
    seen.add(keyword);
    if (keyword === 'joint') afterwards.push(perform(addOwnJoint, builder, statement));
    else if (keyword in declarations) perform(declarations[keyword], builder, statement);
    // Only the line is kept: it is far smaller than its words.
    else if (keyword in commands)
      afterwards.push(() => perform(commands[keyword], builder, statementIn(line)!));
  }
  for (const finish of afterwards) finish();
  builder.checkEnds();
  if (builder.joints.length === 0) throw new UserError(`${file} has no joints: it is not a network yet`);
  builder.controls.sort((a, b) => a.time - b.time);
  if (until !== undefined) builder.until = time(outside('--until', String(until)), 'the time');
  else if (seen.has('sweep') && !seen.has('run')) builder.until = 0;
  return builder;
}
