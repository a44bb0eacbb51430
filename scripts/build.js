// Bundles the command. Node loads a few large files several times faster than hundreds of small ones.
import { build } from 'esbuild';
import { chmodSync, rmSync } from 'node:fs';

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
