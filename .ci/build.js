// Builds dist/ for each entry in the "exports" of package.json: dist/a/b.js comes from src/a/b.ts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { build } from 'rolldown';

const { exports, bin, dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).filter((entry) => entry.require);
const libraries = entries.map((entry) => entry.default);
/** The command hands its module hooks to Node by their path. */
const commands = [bin.relway, 'dist/cli/compiled-hooks.js'];
/** Compiled into dist/cjs: the first has no CommonJS form, and Jest before 28 cannot find the second's `/lite`. */
const INLINED = ['path-to-regexp', 'reflect-metadata'];

/** The source of a built file, without its extension, below src/. */
const nameOf = (file) => posix.relative('dist', file).replace(/\.js$/, '');

/**
 * Node's time goes by the number of files. So each of these is one chunk, on top of those before it. The first is all that
 * `relway/client` needs, and keeps uri-templates, which no bundler can drop, out of browsers.
 */
const groups = Object.entries({
  expand: 'core/template/expand',
  template: nameOf(exports['./template'].default),
  links: nameOf(exports['./manifest'].default),
  library: nameOf(exports['.'].default),
}).map(([name, source]) => ({ name, test: (id) => resolve(id) === resolve(`src/${source}.ts`) }));

function write(path, text) {
  mkdirSync(posix.dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Each module lands in one chunk, which all entries that need it share. So module state exists once. */
function bundle(files, output, inlined = []) {
  const packages = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !inlined.includes(name));
  return build({
    input: Object.fromEntries(files.map(nameOf).map((name) => [name, `src/${name}.ts`])),
    platform: 'neutral',
    external: (id) => id.startsWith('node:') || packages.some((name) => `${id}/`.startsWith(`${name}/`)),
    output: {
      chunkFileNames: 'chunks/[name]-[hash].js',
      codeSplitting: { groups },
      keepNames: true,
      minifyInternalExports: false,
      // The declarations have the doc comments, and src/ is published for the source maps.
      comments: { jsdoc: false },
      sourcemap: true,
      sourcemapExcludeSources: true,
      ...output,
    },
  });
}

const reexport = (from, to) => `export * from '${posix.relative(posix.dirname(from), to)}';\n`;

rmSync('dist', { recursive: true, force: true });
const declared = once(spawn(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' }), 'exit');

await bundle([...libraries, ...commands], { dir: 'dist', format: 'esm' });

// For loaders that cannot require an ES module, such as Jest's.
const commonJs = { dir: 'dist/cjs', format: 'cjs', strict: true, esModule: true, dynamicImportInCjs: false };
// Jest 26 does not know the prefix `node:`.
await bundle(libraries, { ...commonJs, paths: (id) => id.replace(/^node:/, '') }, INLINED);
for (const name of INLINED) write(`dist/cjs/${name}.LICENSE`, readFileSync(`node_modules/${name}/LICENSE`));
write('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');

for (const entry of entries) {
  const { types, 'module-sync': required } = entry.require;
  // tsx compiles a second copy of any .js or .mjs file that is required. It leaves a file with no extension to Node.
  write(required, reexport(required, entry.default));
  // Both forms share the ESM declarations, so that each class, and an augmentation of KnownLinks, exists once.
  const note = '// @ts-ignore "module": "node16" refuses ESM here, though only its types are read.';
  write(types, `${note}\n${reexport(types, entry.default)}`);
}

const [status] = await declared;
process.exitCode = status ?? 1;
