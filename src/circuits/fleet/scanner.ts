/** Reads one line of assembly, a token at a time. */
import { UserError } from '../../support/errors.ts';
import { matchName, suggest } from '../../support/names.ts';

export interface Token {
  /** Empty at the end of the line. */
  readonly text: string;
  readonly column: number;
}

const TOKEN = /\s*(\/\/|->|--|-?\w+|"(?:[^"\\]|\\.)*"?|\S)/uy;
const NAME = /^[a-z_]\w*$/i;
const INTEGER = /^-?(\d+|0x[\da-f]+|0b[01]+)$/i;
/** Longer lists of names are no help in a message. */
const MOST_SUGGESTIONS = 40;
/** Keeps messages short, and the work on one line small. */
const [LONGEST_LINE, LONGEST_QUOTE] = [100_000, 40];

export const isName = (text: string): boolean => NAME.test(text);
export const isInteger = (text: string): boolean => INTEGER.test(text);

export function hintFor(given: string, known: readonly string[]): string {
  if (known.length === 0 || given.length > LONGEST_QUOTE) return '';
  const hint = suggest(given, known);
  return known.length > MOST_SUGGESTIONS && !hint.endsWith('?') ? '' : `: ${hint}`;
}

export class Scanner {
  private readonly tokens: Token[] = [];
  private readonly end: Token;
  private at = 0;

  constructor(
    private readonly source: string,
    private readonly file: string,
    readonly line: number,
  ) {
    const start = source.slice(0, LONGEST_LINE + 1);
    let end = (TOKEN.lastIndex = 0);
    let match: RegExpExecArray | null;
    while ((match = TOKEN.exec(start)) && match[1] !== '//') {
      end = TOKEN.lastIndex;
      this.tokens.push({ text: match[1], column: end - match[1].length + 1 });
    }
    if (!match && source.length > LONGEST_LINE)
      this.fail(`this line is longer than ${LONGEST_LINE} characters`, { text: '', column: 1 });
    this.end = { text: '', column: end + 1 };
  }

  peek(ahead = 0): Token {
    return this.tokens[this.at + ahead] ?? this.end;
  }

  next(): Token {
    return this.tokens[this.at++] ?? this.end;
  }

  /** Whether the next token is this one. A word before a dot is a ship's name, and so no keyword. */
  sees(text: string): boolean {
    return this.peek().text.toLowerCase() === text && !(isName(text) && this.peek(1).text === '.');
  }

  takes(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at++;
    return true;
  }

  expect(text: string): void {
    if (!this.takes(text)) this.expected(text === '' ? 'the end of the line' : `"${text}"`);
  }

  name(what: string): Token {
    return isName(this.peek().text) ? this.next() : this.expected(what);
  }

  /** The next token, which must be one of `known` in any letter case. */
  oneOf<Name extends string>(known: readonly Name[], what: string): Name {
    const token = this.name(`${what} (${known.join(', ')})`);
    return (
      matchName(token.text, known) ??
      this.fail(`${token.text} is not ${what}${hintFor(token.text, known)}`, token)
    );
  }

  integer(what: string, least: number, most: number): number {
    const token = isInteger(this.peek().text) ? this.next() : this.expected(what);
    const value = token.text.startsWith('-') ? -Number(token.text.slice(1)) : Number(token.text);
    return value >= least && value <= most
      ? value
      : this.fail(`${what} must be from ${least} to ${most}`, token);
  }

  /** Escapes are JSON's. */
  string(what: string): string {
    const token = this.peek().text.startsWith('"') ? this.next() : this.expected(`${what} in double quotes`);
    try {
      return JSON.parse(token.text.replaceAll('\t', '\\t')) as string;
    } catch {
      return this.fail('this string has a bad escape, or no end: a backslash is written \\\\', token);
    }
  }

  /** Items with commas between them. */
  list<Item>(take: () => Item): Item[] {
    const items = [take()];
    while (this.takes(',')) items.push(take());
    return items;
  }

  /** The source from a token up to the present, with its spacing made even. */
  since(first: Token): string {
    const last = this.tokens[this.at - 1];
    return this.source.slice(first.column - 1, last.column - 1 + last.text.length).replace(/\s+/g, ' ');
  }

  expected(what: string): never {
    const { text } = this.peek();
    const hint = text === '#' || text === ';' ? ' (a comment starts with //)' : '';
    const found = text === '' ? 'the end of the line' : `"${text.slice(0, LONGEST_QUOTE)}"`;
    return this.fail(`expected ${what}, but found ${found}${hint}`);
  }

  fail(message: string, { column }: Token = this.peek()): never {
    throw new UserError(`${this.file}:${this.line}:${column}: ${message}`);
  }
}
