import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { describe, expect, test } from 'vitest';

const within = (folder, names) => names.split(' ').map((name) => `${folder}/${name}`);

/** A file belongs to the first of these that holds it, and imports only from that one and those before it. */
const LAYERS = [
  ...within(
    'core',
    'base template plugin field entity routing link format runtime signing access registry present describe',
  ),
  'client',
  'testing',
  'request',
  'storage',
  'index.ts',
  ...within('server', 'operations html http api pages openapi'),
  'server',
  'adapters',
  'cli',
];

const files = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll('\\', '/'));
const textOf = (file) => readFileSync(`src/${file}`, 'utf8');

/** What a file imports: paths below src/, and package names. */
function importsOf(file, pattern = /^(?:(?:import|export)\b[^;']*?from |import )'([^']+)';|\bimport\('([^']+)'\)/gm) {
  // The generators hold the code that they write, imports included, in template literals.
  const code = file.startsWith('cli/generate/') ? textOf(file).replace(/`[^`]*`/g, '') : textOf(file);
  return [...code.matchAll(pattern)]
    .map((found) => found[1] ?? found[2])
    .map((name) => (name.startsWith('.') ? posix.join(posix.dirname(file), name.replace(/\.js$/, '.ts')) : name));
}

const ownImports = new Map(files.map((file) => [file, importsOf(file).filter((name) => files.includes(name))]));

function loadedBy(entry, seen = new Set([entry])) {
  for (const name of importsOf(entry, /^(?:(?:import|export)\b(?! type)[^;']*?from |import )'([^']+)';/gm)) {
    if (!seen.has(name) && seen.add(name) && files.includes(name)) loadedBy(name, seen);
  }
  return [...seen];
}

/** Each circle of imports, as the files along it. */
function circlesIn(graph) {
  const [circles, done] = [[], new Set()];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' → '));
    else if (!done.has(file)) for (const next of graph.get(file)) visit(next, [...trail, file]);
    done.add(file);
  };
  for (const file of graph.keys()) visit(file, []);
  return circles;
}

test('a folder imports only from those above it', () => {
  const rank = (file) => LAYERS.findIndex((layer) => `${file}/`.startsWith(`${layer}/`));
  const edges = [...ownImports].flatMap(([file, names]) => names.map((name) => [file, name]));
  expect(files.filter((file) => rank(file) < 0)).toEqual([]);
  expect(edges.length).toBeGreaterThan(files.length);
  expect(edges.filter(([from, to]) => rank(to) > rank(from))).toEqual([]);
});

test('no files import each other in a circle, not even for types', () => {
  expect(circlesIn(new Map(Object.entries({ a: ['b'], b: ['a'] })))).toEqual(['a → b → a']);
  expect(circlesIn(ownImports)).toEqual([]);
});

test('the main entry loads no Node module, no optional peer and no generated code', () => {
  const loaded = loadedBy('index.ts');
  const packages = loaded.filter((name) => !files.includes(name)).sort();
  expect(packages).toEqual(['path-to-regexp', 'reflect-metadata/lite']);
  expect(loaded.filter((file) => files.includes(file) && /\beval\(|new Function\b/.test(textOf(file)))).toEqual([]);
});

test('each entry loads only the optional peers that it is for', () => {
  const peers = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).peerDependencies);
  const peersOf = (entry) => peers.filter((peer) => loadedBy(entry).some((name) => `${name}/`.startsWith(`${peer}/`)));
  expect(peersOf('storage/sql/index.ts')).toEqual(['kysely']);
  expect(peersOf('storage/typeorm/index.ts')).toEqual(['typeorm']);
  expect(peersOf('adapters/nest/index.ts').filter((peer) => !/^@nestjs|^rxjs$/.test(peer))).toEqual([]);
  for (const entry of [
    'cli/main.ts',
    'server/index.ts',
    'server/html/index.ts',
    'server/pages/pages.ts',
    'adapters/express.ts',
  ])
    expect([entry, peersOf(entry)]).toEqual([entry, []]);
});

test('the manifest entry loads no decorators, access checks or storage', () => {
  const loaded = loadedBy('core/registry/manifest-entry.ts');
  expect(loaded.filter((name) => /^(?:core\/access|storage)\/|^reflect-metadata/.test(name))).toEqual([]);
});

test.each(['express', 'fastify', 'hono', 'nest/index'])('the adapter %s loads the server only when asked', (name) => {
  const loaded = loadedBy(`adapters/${name}.ts`);
  expect(loaded).toContain('request/admit.ts');
  expect(loaded.filter((file) => file.startsWith('server/'))).toEqual([]);
});

test('one module alone imports uri-templates', () => {
  expect(files.filter((file) => importsOf(file).includes('uri-templates'))).toEqual(['core/template/composite.ts']);
});

test('the client and the audit load templates and nothing of a registry', () => {
  const loaded = ['client/index.ts', 'testing/index.ts'].flatMap((entry) => loadedBy(entry));
  expect([...new Set(loaded)].filter((name) => !/^(?:client|testing|core\/base|core\/template)\//.test(name))).toEqual(
    [],
  );
});

test('an API-only app loads no page code', () => {
  expect(loadedBy('server/index.ts').filter((file) => /^server\/(?:html|pages)\//.test(file))).toEqual([
    'server/html/markup.ts',
  ]);
});

test('operations, the API and pages reach storage through the checker, so that cache tags miss no read', () => {
  const bypasses = (file) =>
    /^server\/(?:operations|api|pages)\//.test(file) && /requireStorage|\.storage\??\./.test(textOf(file));
  expect(files.filter(bypasses)).toEqual([]);
});

describe('the built chunks', () => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const library = [...loadedBy('index.ts'), 'core/registry/manifest-entry.ts'];

  /** The packages that an entry loads at once, and the files of src/ that its chunks were made from. */
  function builtFrom(entry) {
    const [chunks, found] = [new Set([exports[entry].default]), new Set()];
    for (const chunk of chunks) {
      const beside = (path) => posix.join(posix.dirname(chunk), path);
      for (const [, name] of readFileSync(chunk, 'utf8').matchAll(/^(?:(?:import|export) .* from|import) "(.+)";$/gm)) {
        if (name.startsWith('.')) chunks.add(beside(name));
        else found.add(name);
      }
      // A chunk that only exports from others has no map.
      const { sources = [] } = existsSync(`${chunk}.map`) ? JSON.parse(readFileSync(`${chunk}.map`, 'utf8')) : {};
      for (const source of sources) found.add(posix.relative('src', beside(source)));
    }
    return [...found];
  }

  test.each(Object.keys(exports).filter((entry) => exports[entry].types))(
    'of %s load nothing but what its source does, and the library',
    (entry) => {
      const allowed = loadedBy(posix.relative('dist', exports[entry].default).replace(/\.js$/, '.ts'));
      if (!['./template', './manifest'].includes(entry)) allowed.push(...library);
      expect(builtFrom(entry)).toContain('core/base/error.ts');
      expect(builtFrom(entry).filter((name) => !allowed.includes(name))).toEqual([]);
    },
  );

  test('hold each module once', () => {
    const maps = readdirSync('dist', { recursive: true }).filter((file) => /^(?!cjs).*\.js\.map$/.test(file));
    const sources = maps.flatMap((file) => JSON.parse(readFileSync(`dist/${file}`, 'utf8')).sources);
    const names = sources.map((source) => source.replace(/^(?:\.\.\/)+/, ''));
    expect(names).toContain('src/request/problem.ts');
    expect(names.filter((name, at) => names.indexOf(name) !== at)).toEqual([]);
  });
});
