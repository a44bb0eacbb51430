/** Works out the machine that a user means: a preset, changed by machine files and then by settings. */
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import isPlainObject from 'lodash/isPlainObject.js';
import type { Target } from '../../scheduler/target.ts';
import { families } from '../machines/families.ts';
import type { Clocks, Context, Preset } from '../machines/family.ts';
import type { Model } from '../machines/model.ts';
import { UserError } from '../support/errors.ts';
import { matchName, suggest } from '../support/names.ts';
import { readYaml } from '../support/yaml.ts';
import { applyChanges, hasParameter, type Change } from './parameters.ts';

/** The name under which a program runs with no timing. */
export const NO_MACHINE = 'none';

export interface Machine {
  /** `family:preset`, or the path of its file. */
  readonly name: string;
  readonly family: string;
  /** The `family:preset` that it starts from. */
  readonly base: string;
  readonly preset: Preset;
  /** As a machine file would give them. */
  readonly given: Readonly<Record<string, unknown>>;
  /** The same, with nothing left to follow from the rest. */
  readonly parameters: Readonly<Record<string, unknown>> & Clocks;
  readonly target: Target;
  readonly warnings: readonly string[];
  model(context: Context): Model;
}

interface Description extends Pick<Machine, 'name' | 'family' | 'base' | 'preset'> {
  readonly changes: readonly Change[];
}

export const presetNames = (): string[] =>
  Object.entries(families).flatMap(([family, { presets }]) =>
    Object.keys(presets).map((name) => `${family}:${name}`),
  );

function describePreset(text: string): Description | undefined {
  const family = matchName(text.split(':')[0], Object.keys(families));
  if (!family) return undefined;
  const names = presetNames().filter((name) => name.startsWith(`${family}:`));
  const base = text.includes(':') ? matchName(text, names) : names[0];
  if (!base) throw new UserError(`unknown preset ${text}: ${suggest(text, names)}`);
  return { name: base, base, family, preset: families[family].presets[base.split(':')[1]], changes: [] };
}

async function describeFile(path: string, extending: readonly string[]): Promise<Description> {
  if (extending.includes(resolve(path))) throw new UserError(`${path} extends itself`);
  const { value, placeOf } = await readYaml(path);
  const entries = isPlainObject(value) ? Object.entries(value as object) : [];
  const [extendsKey, parent] = entries.find(([key]) => key.toLowerCase() === 'extends') ?? [];
  if (typeof parent !== 'string') {
    throw new UserError(`${path} must name the machine that it changes, as in "extends: micronet"`);
  }
  const beside = isAbsolute(parent) ? parent : join(dirname(path), parent);
  const base = await describe(parent, beside, [...extending, resolve(path)]);
  const changes = entries
    .filter(([key]) => key !== extendsKey)
    .map(([key, given]): Change => ({ key, value: given, place: placeOf([key]) }));
  return { ...base, name: path, changes: [...base.changes, ...changes] };
}

async function describe(text: string, path = text, extending: readonly string[] = []): Promise<Description> {
  const preset = describePreset(text);
  if (preset) return preset;
  if (existsSync(path) || /[./\\]/.test(text)) return describeFile(path, extending);
  const meant = presetNames().find((name) => name.endsWith(`:${text}`));
  const hint = meant ? `did you mean ${meant}?` : suggest(text, [...Object.keys(families), NO_MACHINE]);
  throw new UserError(`unknown machine ${text}: ${hint}`);
}

function build({ changes, ...description }: Description, settings: readonly Change[]): Machine {
  const { design, values } = description.preset;
  const given = applyChanges(design.schema, values, [...changes, ...settings], description.base);
  const parameters = design.complete(given);
  return {
    ...description,
    given,
    parameters,
    target: design.target(parameters),
    warnings: design.warnings?.(parameters) ?? [],
    model: (context) => design.model(parameters, context),
  };
}

/** A setting applies to the machines that have its key, and at least one must. `none` gives undefined. */
export async function resolveMachines(
  names: readonly string[],
  settings: readonly Change[] = [],
): Promise<(Machine | undefined)[]> {
  const descriptions = await Promise.all(
    names.map((name) => (name === NO_MACHINE ? undefined : describe(name))),
  );
  const accepts = (description: Description | undefined, setting: Change): boolean =>
    description !== undefined && hasParameter(description.preset.design.schema, setting.key);
  const stray = settings.find(
    (setting) => !descriptions.some((description) => accepts(description, setting)),
  );
  if (stray) {
    const known = new Set(descriptions.flatMap((it) => Object.keys(it?.preset.design.schema.shape ?? {})));
    const hint = known.size > 0 ? suggest(stray.key, [...known]) : 'it has none';
    throw new UserError(`unknown parameter ${stray.key} for ${names.join(', ')}: ${hint}`);
  }
  return descriptions.map(
    (it) =>
      it &&
      build(
        it,
        settings.filter((setting) => accepts(it, setting)),
      ),
  );
}
