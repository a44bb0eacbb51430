/** Joints of the user's own: a `joint` statement, and a `when` statement for each guarded command. */
import type { Builder } from './builder.ts';
import { portsIn } from './joints.ts';
import { LIMITS } from './limits.ts';
import { asWritten, listOf } from './literals.ts';
import type { Options } from './options.ts';
import { timingIn } from './parameters.ts';
import { checkLimit, fail, shown, type Statement, type Word } from './syntax.ts';

/** Its ports are optional. It returns their check, which must wait for the joint's actions. */
export function addOwnJoint(builder: Builder, statement: Statement, options: Options): () => void {
  const { name, inputs, outputs } = portsIn(builder, statement);
  const timing = builder.timingWith(timingIn(options), name);
  const joint = builder.addJoint({ name: name.text, kind: 'joint', place: name, timing }, []);
  return () => {
    const { links, joints } = builder;
    if (joints[joint].actions.length === 0) fail(name, `joint ${name.text} needs a "when" line after it`);
    const unused =
      inputs.find((link) => links[link].receiver !== joint) ??
      outputs.find((link) => links[link].sender !== joint);
    if (unused !== undefined)
      fail(name, `no action of ${name.text} tests link ${links[unused].name} from the side that is declared`);
  };
}

/** `when full=a,b empty=c if="a > b" fill c="a - b" drain=a,b` */
export function addGuardedCommand(builder: Builder, { keyword, words }: Statement, options: Options): void {
  const joint = builder.joints.length - 1;
  if (builder.joints[joint]?.kind !== 'joint') fail(keyword, '"when" must follow a "joint" line');
  const names = (key: string): Word[] => {
    const list = options.take(key, listOf(asWritten)) ?? [];
    checkLimit(keyword, list.length, LIMITS.ports, `links in ${key}=`);
    return list;
  };
  const [fullNames, emptyNames, drainNames, copyNames] = ['full', 'empty', 'drain', 'fill'].map(names);
  const tested = builder.linksNamed([...fullNames, ...emptyNames]);
  const [full, empty] = [tested.slice(0, fullNames.length), tested.slice(fullNames.length)];
  const test = options.take('if', (word) => builder.expression(word, full));

  const [first, ...bareNames] = words;
  if (first && first.text.toLowerCase() !== 'fill')
    fail(first, `unexpected ${shown(first.text)}: write when full=… empty=… if=… fill LINK=… drain=…`);
  const computed = first ? options.takeRest() : [];
  options.finish();
  const among = (changed: readonly Word[], guard: readonly number[], complaint: string): number[] =>
    builder
      .linksNamed(changed)
      .map((link, index) =>
        guard.includes(link) ? link : fail(changed[index], `link ${changed[index].text} ${complaint}`),
      );
  const drains = among(drainNames, full, 'is drained, so it must be in full=');
  const fillNames = [...computed.map(({ key }) => key), ...bareNames, ...copyNames];
  const fills = among(fillNames, empty, 'is filled, so it must be in empty=').map((link, index) => ({
    link,
    value: index < computed.length ? builder.expression(computed[index].value, full) : undefined,
  }));
  if (drains.length + fills.length === 0) fail(keyword, 'this action neither fills nor drains a link');
  builder.addAction(joint, { full, empty, test, drains, fills }, keyword);
}
