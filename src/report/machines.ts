/** What `machines` prints. */
import isEqual from 'lodash/isEqual.js';
import { stringify } from 'yaml';
import type * as z from 'zod';
import { families } from '../machines/families.ts';
import { TIME } from '../machines/family.ts';
import { NO_MACHINE, type Machine } from '../study/machine.ts';
import { table } from './format.ts';

export function machineList(): string {
  const rows = Object.entries(families).flatMap(([family, { presets }]) =>
    Object.entries(presets).map(([name, { unit, summary }], index) => [
      `${family}:${name}`,
      unit,
      summary + (index === 0 ? ` (also "${family}")` : ''),
    ]),
  );
  return table('lll', [
    ['machine', 'unit', ''],
    ...rows,
    [NO_MACHINE, '', 'runs the program with no timing'],
  ]);
}

/** A machine file that gives every parameter, with what it means and where its value comes from. */
export function machineFile({ base, family, preset, given }: Machine): string {
  const entries = Object.entries<z.ZodType>(preset.design.schema.shape).map(([key, schema]) => {
    const { description, unit } = schema.meta() as { description: string; unit?: string };
    const source = preset.published.includes(key) ? 'published' : 'assumed';
    const facts = [
      unit === TIME ? preset.unit : unit,
      isEqual(given[key], preset.values[key]) ? source : 'changed',
    ];
    const value = stringify(given[key], { collectionStyle: 'flow', lineWidth: 0 }).trim();
    return `# ${description} (${facts.filter(Boolean).join('; ')})\n${key}: ${value}`;
  });
  return [`# ${preset.summary}\n# After ${families[family].paper}.\nextends: ${base}\n`, ...entries].join(
    '\n',
  );
}
