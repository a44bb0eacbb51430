/** The statements that act on a network once it is built. Each may name what comes later in the file. */
import type { Builder } from './builder.ts';
import { LIMITS } from './limits.ts';
import { integer, oneOf, time, wholeFrom } from './literals.ts';
import { loadRing } from './loading.ts';
import type { Target } from './network.ts';
import type { Options } from './options.ts';
import { timingIn } from './parameters.ts';
import { patterns, valuesOf } from './patterns.ts';
import { steer } from './steering.ts';
import { checkLimit, fail, partOf, type Statement, type Word } from './syntax.ts';

export type Command = (builder: Builder, statement: Statement, options: Options) => void;

/** Its words, of which there must be from `least` to `most`. */
export function wordsOf(
  { keyword, words }: Statement,
  usage: string,
  least: number,
  most = Infinity,
): readonly Word[] {
  if (words.length >= least && words.length <= most) return words;
  return fail(words[most] ?? keyword, `write this as: ${keyword.text.toLowerCase()} ${usage}`);
}

/** `NAME`, or `NAME:N` for one action. */
function targetsIn(builder: Builder, word: Word): Target[] {
  const [name] = word.text.split(':', 1);
  const joints = builder.jointsNamed(partOf(word, 0, name));
  if (name === word.text) return joints.map((joint) => ({ joint }));
  const index = partOf(word, name.length + 1, word.text.slice(name.length + 1));
  return joints.map((joint) => {
    const { name: owner, actions } = builder.joints[joint];
    return { joint, action: wholeFrom(0, actions.length - 1)(index, `an action of ${owner}`) };
  });
}

const controls = ['stop', 'go', 'step', 'fill', 'drain'] as const;

const at: Command = (builder, statement, options) => {
  const [when, verb, ...names] = wordsOf(statement, `TIME ${controls.join('|')} NAMES`, 3);
  const [moment, kind] = [time(when, 'the time'), oneOf(controls)(verb, 'control')];
  const item = kind === 'fill' ? (options.take('value', integer) ?? 0n) : undefined;
  for (const place of names) {
    builder.controls.push(
      kind === 'fill' || kind === 'drain'
        ? { time: moment, place, kind: 'write', link: builder.existingLink(place), item }
        : { time: moment, place, kind, targets: targetsIn(builder, place) },
    );
    checkLimit(place, builder.controls.length, LIMITS.statements, 'controls');
  }
};

const set: Command = (builder, statement, options) => {
  const changes = timingIn(options);
  for (const name of wordsOf(statement, 'JOINTS KEY=VALUE', 1)) {
    for (const joint of builder.jointsNamed(name).map((number) => builder.joints[number]))
      joint.timing = builder.timingWith(changes, name, joint.timing);
  }
};

const load: Command = (builder, statement, options) => {
  const [name] = wordsOf(statement, 'RING items=N', 1, 1);
  loadRing(builder, builder.ringNamed(name), name, options);
};

const watch: Command = (builder, statement) => {
  for (const name of wordsOf(statement, 'JOINTS', 1))
    for (const joint of builder.jointsNamed(name)) builder.watched.add(joint);
};

const sweep: Command = (builder, statement, options) => {
  const [ring, quantity] = wordsOf(statement, 'RING occupancy', 2, 2);
  oneOf(['occupancy'])(quantity, 'sweep');
  const { links, channel } = builder.ringNamed(ring);
  const data = options.take('data', oneOf(patterns)) ?? 'zero';
  const unsteered = valuesOf(data, builder.seed, links[0]);
  const steered = channel !== undefined && steer(channel, []);
  builder.sweeps.push({ ring, data, valueOf: steered ? (item) => steered(unsteered(item)) : unsteered });
  checkLimit(ring, builder.sweeps.length, LIMITS.sweeps, 'sweeps');
};

const run: Command = (builder, statement, options) => {
  wordsOf(statement, 'until=TIME', 0, 0);
  builder.until = options.take('until', time) ?? Infinity;
};

export const commands: Readonly<Record<string, Command>> = { set, load, at, watch, sweep, run };
