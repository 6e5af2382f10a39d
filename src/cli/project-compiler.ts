// esbuild, and so tsx, cannot emit decorator metadata. Where a project asks for it, its own tsc compiles its files.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, parse, resolve } from 'node:path';
import type { Bag } from '../core/base/record.js';
import { nearestFile } from './files.js';

/** JavaScript by the path of the TypeScript file that it was compiled from. */
export type CompiledFiles = ReadonlyMap<string, string>;

interface Compiler {
  readonly canSkipChecks: boolean;
  run(...args: string[]): string;
}

const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8').trimStart());

/** TypeScript 7 has no JavaScript API, so every version is run as a command. */
function compilerOf(tsconfig: string): Compiler | undefined {
  let manifest: string;
  try {
    manifest = createRequire(tsconfig).resolve('typescript/package.json');
  } catch {
    return undefined;
  }
  const { version, bin } = readJson(manifest);
  const command = [join(dirname(manifest), bin.tsc), '--project', tsconfig];
  return {
    canSkipChecks: version.localeCompare('5.6', 'en', { numeric: true }) >= 0,
    run: (...args) =>
      spawnSync(process.execPath, [...command, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28 }).stdout,
  };
}

/** The options with `extends` applied. A tsconfig that tsc refuses gives none, and is left to tsx. */
function optionsOf(compiler: Compiler): Bag {
  const shown = compiler.run('--showConfig');
  return shown.startsWith('{') ? JSON.parse(shown).compilerOptions : {};
}

/** A project that is built by a bundler may name another module format than the one Node reads its files in. */
function formatFlags(tsconfig: string, options: Bag): string {
  const manifest = nearestFile('package.json', dirname(tsconfig));
  const format = String(options.module).toLowerCase();
  if (format.startsWith('node')) return '';
  if (manifest && readJson(manifest).type === 'module') return '--module esnext --moduleResolution bundler';
  return format === 'commonjs' ? '' : '--module nodenext --moduleResolution nodenext --verbatimModuleSyntax false';
}

const EMIT_FLAGS = `--noEmit false --noEmitOnError false --emitDeclarationOnly false --declaration false
  --declarationMap false --declarationDir null --composite false --incremental false --tsBuildInfoFile null
  --sourceMap false --inlineSourceMap --mapRoot null`;

/** The files of a project whose tsconfig has `emitDecoratorMetadata`. Any other gives none. Type errors are no obstacle. */
export function compileWithMetadata(given: string): CompiledFiles {
  const files = new Map<string, string>();
  // Node knows a module by its real path.
  const tsconfig = realpathSync(given);
  // Run tsc only if the tsconfig may turn metadata on. Removing the zero bytes makes a UTF-16 file searchable too.
  const text = readFileSync(tsconfig, 'utf8').replaceAll('\0', '');
  const compiler = /emitDecoratorMetadata|"extends"/.test(text) && compilerOf(tsconfig);
  const options = compiler ? optionsOf(compiler) : {};
  if (!compiler || !options.emitDecoratorMetadata) return files;

  const { root } = parse(tsconfig);
  const outDir = mkdtempSync(join(tmpdir(), 'relway-'));
  try {
    const flags = `${EMIT_FLAGS} ${formatFlags(tsconfig, options)} ${compiler.canSkipChecks ? '--noCheck' : ''}`;
    const report = compiler.run('--outDir', outDir, '--rootDir', root, ...flags.trim().split(/\s+/));
    // tsc emits its best guess for a file that it cannot parse, and that must not run.
    const syntaxError = /^.*: error TS1(?:0\d\d|1[0-6]\d):.*/m.exec(report);
    if (syntaxError) throw new Error(syntaxError[0]);
    for (const file of readdirSync(outDir, { recursive: true, encoding: 'utf8' })) {
      if (/\.[cm]?js$/.test(file))
        files.set(resolve(root, file.replace(/js$/, 'ts')), readFileSync(join(outDir, file), 'utf8'));
    }
    if (files.size === 0) throw new Error(`tsc compiled nothing for ${tsconfig}. ${report.trim()}`);
    return files;
  } finally {
    rmSync(outDir, { recursive: true, force: true });
  }
}
