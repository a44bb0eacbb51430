import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Lowest first. A layer may import only from those before it. */
const layers = [
  'isa',
  'scheduler',
  'src/support',
  'src/elf',
  'src/wasm',
  'src/engine',
  'src/host',
  'src/machines',
  'src/timing',
  'src/rewrite',
  'src/circuits',
  'src/study',
  'src/report',
  'src/library',
  'src/cli',
];

const importRules = layers.slice(0, -1).map((layer, index) => {
  const above = layers.slice(index + 1).map((folder) => folder.replace('src/', ''));
  const pattern = {
    regex: `^(\\.\\./)+(${['src', ...above].join('|')})/`,
    message: `${layer} may import only from the layers below it (docs/architecture.md).`,
  };
  const wholeLodash = { name: 'lodash', message: 'Import single functions: start-up time counts.' };
  return {
    files: [`${layer}/**/*.ts`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern], paths: [wholeLodash] }] },
  };
});

export default defineConfig(
  { ignores: ['dist*'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.js', '**/*.mjs'],
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', URL: 'readonly', performance: 'readonly' },
    },
  },
  importRules,
);
