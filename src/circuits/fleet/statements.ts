/** The statements within a bag: literals, dock instructions and torpedoes. */
import { operationCodes } from './operations.ts';
import { Flag, FOR_EVER, type Action, type Item, type Move, type Port } from './program.ts';
import { hintFor, isInteger, isName, type Scanner } from './scanner.ts';
import { LAST, TOKEN, type Word } from './words.ts';

export interface Names {
  port(scanner: Scanner): Port;
  /** The descriptor of the bag whose name is next. */
  bag(scanner: Scanner): Word;
}

export const MOST_DESTINATIONS = 3;
const MOST_COUNT = 2 ** 31 - 1;
const moves = ['move', 'copy', 'drop', 'accept'] as const;

const NOT_DONE = Flag['!d'];
const ALWAYS = 0;
/** Megacz, section 3.3. */
const predicates = new Map<string, number>([
  ...(['a', '!a', 'b', '!b'] as const).map((flag) => [flag, Flag[flag] | NOT_DONE] as const),
  ['d', Flag.d],
  ['!d', NOT_DONE],
  ['always', ALWAYS],
]);
const terms = new Map((['a', '!a', 'b', '!b', 'c', '!c'] as const).map((flag) => [flag, Flag[flag]]));

function flagIn(scanner: Scanner, known: ReadonlyMap<string, number>, what: string): number {
  const first = scanner.peek();
  const name = (scanner.takes('!') ? '!' : '') + scanner.next().text.toLowerCase();
  return known.get(name) ?? scanner.fail(`expected ${what}: one of ${[...known.keys()].join(', ')}`, first);
}

export const dataWord = (scanner: Scanner): Word => scanner.integer('a value', -(2 ** 31), 2 ** 32 - 1) | 0;

export function value(scanner: Scanner, names: Names): Word {
  if (scanner.takes('@')) return names.bag(scanner);
  if (scanner.takes('token')) return TOKEN;
  if (scanner.takes('last')) return LAST;
  if (!isName(scanner.peek().text)) return dataWord(scanner);
  const token = scanner.next();
  const name = token.text.toUpperCase();
  if (Object.hasOwn(operationCodes, name)) return operationCodes[name];
  const hint = hintFor(name, Object.keys(operationCodes));
  return scanner.fail(`${token.text} is not an operation (a bag is written @${token.text})${hint}`, token);
}

function destinations(scanner: Scanner, names: Names): Port[] {
  let count = 0;
  return scanner.list(() => {
    if (++count > MOST_DESTINATIONS)
      scanner.fail(`a statement has at most ${MOST_DESTINATIONS} destinations`);
    return names.port(scanner);
  });
}

function move(scanner: Scanner, names: Names): [Port, Move] {
  const repeats = (): number => (scanner.takes('*') ? FOR_EVER : scanner.integer('a count', 0, MOST_COUNT));
  const count = scanner.takes('rep') ? repeats() : undefined;
  const wait = scanner.peek();
  const [waits, isImmune] = [scanner.takes('wait'), scanner.takes('immune')];
  if (scanner.peek(1).text === '.') scanner.expected(`an action (${moves.join(', ')})`);
  const kind = scanner.oneOf(moves, 'an action');
  const named = scanner.peek();
  const port = names.port(scanner);
  if (kind !== 'drop' && port.isInput !== (kind === 'accept')) {
    const [is, use] = port.isInput ? ['input', 'accept'] : ['output', 'move, copy'];
    scanner.fail(`${port.name} is an ${is}, so its dock can only ${use} or drop`, named);
  }
  if (waits && port.isInput)
    scanner.fail(`only an output's dock can wait, and ${port.name} is an input`, wait);
  if (kind === 'move' || kind === 'copy') scanner.expect('->');
  const sends = kind === 'accept' ? scanner.takes('ack') : kind !== 'drop';
  return [port, { kind, count, waits, isImmune, to: sends ? destinations(scanner, names) : [] }];
}

function flags(scanner: Scanner): Action {
  const next: Record<'a' | 'b', number> = { a: Flag.a, b: Flag.b };
  scanner.list(() => {
    const flag = scanner.oneOf(['a', 'b'], 'a flag');
    scanner.expect('=');
    next[flag] = 0;
    if (scanner.takes('0')) return;
    do next[flag] |= flagIn(scanner, terms, '0, or flags joined by |');
    while (scanner.takes('|'));
  });
  return { kind: 'flags', ...next };
}

function control(scanner: Scanner): Action {
  if (scanner.sees('a') || scanner.sees('b')) return flags(scanner);
  const kind = scanner.oneOf(['head', 'tail', 'abort', 'olc', 'ilc'], "a dock's instruction");
  if (kind !== 'olc' && kind !== 'ilc') return { kind };
  if (kind === 'olc' && scanner.takes('--')) return { kind: 'decrement' };
  scanner.expect('=');
  if (scanner.takes('data')) return { kind };
  if (kind === 'ilc') scanner.expected('"data" (for a fixed count, put rep N before the move)');
  return { kind, count: scanner.integer('a count', 0, MOST_COUNT) };
}

function controlAt(scanner: Scanner, names: Names): [Port, Action] {
  const first = scanner.peek();
  const port = names.port(scanner);
  if (scanner.sees('->')) scanner.fail(`say how ${port.name} is to be sent: move or copy`, first);
  scanner.expect(':');
  return [port, control(scanner)];
}

export function statement(scanner: Scanner, names: Names): Item {
  const first = scanner.peek();
  if (first.text === '@' || isInteger(first.text) || scanner.peek(1).text === '->') {
    const word = value(scanner, names);
    scanner.expect('->');
    return { kind: 'literal', value: word, to: destinations(scanner, names) };
  }
  if (scanner.takes('kill')) return { kind: 'torpedo', port: names.port(scanner) };

  const given = scanner.takes('if') ? flagIn(scanner, predicates, 'a predicate') : undefined;
  const [port, action] = scanner.peek(1).text === '.' ? controlAt(scanner, names) : move(scanner, names);
  const marksLoop = action.kind === 'head' || action.kind === 'tail';
  if (marksLoop && given) scanner.fail(`${action.kind} always happens, so it takes no predicate`, first);
  const predicate = given ?? (marksLoop ? ALWAYS : NOT_DONE);
  return { kind: 'instruction', port, predicate, action, text: scanner.since(first) };
}
