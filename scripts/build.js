// Bundles the command. Node loads a few large files several times faster than hundreds of small ones.
import { build } from 'esbuild';
import { chmodSync, readFileSync, rmSync } from 'node:fs';

const folder = process.argv[2] ?? 'dist';

rmSync(folder, { recursive: true, force: true });
await build({
  entryPoints: { unclocked: 'src/cli/main.ts' },
  outdir: folder,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // Bundled CommonJS packages still call require for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
chmodSync(`${folder}/unclocked.js`, 0o755);

// Each HTML report carries one of these scripts inside it, and so a copy of Plot and D3 with their licences.
const packageText = (path) => readFileSync(`node_modules/${path}`, 'utf8');
const licences = ['@observablehq/plot', 'd3'].map((name) => `${name}\n${packageText(`${name}/LICENSE`)}`);
await build({
  entryPoints: ['src/report/html/browser/pages/*.ts'],
  outdir: `${folder}/pages`,
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  banner: { js: `/*\n${licences.join('\n')}*/` },
  define: {
    PLOT_VERSION: JSON.stringify(JSON.parse(packageText('@observablehq/plot/package.json')).version),
  },
});
