#!/usr/bin/env node
/**
 * Starts the command's bundle from the bytecode that the build saved, which halves the start-up time. V8 ignores
 * bytecode from another version of itself. Node 22 can do the same unaided.
 */
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
// An import would evaluate all that these modules export, which takes longer than the rest of this file.
const { existsSync, readFileSync, writeFileSync } = require('node:fs') as typeof import('node:fs');
const { Script } = require('node:vm') as typeof import('node:vm');

const [bundle, bytecode] = ['command.js', 'command.bytecode'].map((name) => new URL(name, import.meta.url));
const script = new Script(readFileSync(bundle, 'utf8'), {
  filename: bundle.href,
  cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
});
if (process.env.UNCLOCKED_SAVE_BYTECODE)
  process.on('exit', () => writeFileSync(bytecode, script.createCachedData()));
script.runInThisContext()(require, import.meta.url, (url: string) => import(url));
