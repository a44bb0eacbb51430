/** YAML, and so JSON, as people write it. The parser loads only when there is something to parse. */
import { describeError, UserError } from './errors.ts';
import { readText } from './files.ts';

export interface YamlFile {
  readonly value: unknown;
  /** `file:line` of a value, for messages. */
  placeOf(path: readonly (string | number)[]): string;
}

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** Tabs are not valid indentation, but their meaning is plain. */
const untabbed = (text: string): string =>
  text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', '    '));

async function parse(text: string, place: (line: number) => string): Promise<YamlFile> {
  // It is a CommonJS package, of which a bundle offers only the default export.
  const { isNode, LineCounter, parseDocument, visit } = (await import('yaml')).default;
  const lineCounter = new LineCounter();
  const document = parseDocument(untabbed(text), { lineCounter, prettyErrors: false, logLevel: 'error' });
  const at = (offset: number): string => place(lineCounter.linePos(offset).line);
  const [error] = document.errors;
  if (error) throw new UserError(`${at(error.pos[0])}: ${error.message}`);
  visit(document, {
    Scalar(key, node) {
      if (key !== 'key' && typeof node.value === 'string' && DECIMAL.test(node.value.trim()))
        node.value = Number(node.value);
    },
  });
  const placeOf: YamlFile['placeOf'] = (path) => {
    const node = document.getIn(path, true);
    return at(isNode(node) ? (node.range?.[0] ?? 0) : 0);
  };
  try {
    return { value: document.toJS(), placeOf };
  } catch (problem) {
    throw new UserError(`${place(1)}: ${describeError(problem)}`);
  }
}

export const readYaml = (path: string): Promise<YamlFile> =>
  parse(readText(path), (line) => `${path}:${line}`);

/** A value from the command line. `place` is for messages. */
export async function parseValue(text: string, place: string): Promise<unknown> {
  return DECIMAL.test(text) ? Number(text) : (await parse(text, () => place)).value;
}
