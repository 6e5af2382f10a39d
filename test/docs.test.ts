import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, tsconfig } from './support/project.js';

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (path) => readFileSync(path, 'utf8');
/** A snippet that starts with the path of a component's file is written there. */
const pathOf = (code) => /^\/\/ (\S+\.component)\.ts\n/.exec(code)?.[1];
const snippets = pages.flatMap((page) =>
  [...textOf(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], at) => [
    pathOf(code) ?? `${page.replace(/\W/g, '-')}-${at}`,
    code,
  ]),
);
const PACKAGES = [
  '@types/node',
  '@types/express',
  '@types/pg',
  'express',
  'fastify',
  'hono',
  'kysely',
  'libsql',
  'pg',
  'mongoose',
  '@casl/ability',
  'sqids',
  'zod',
  'esbuild',
  'vitest',
];

test.each([false, true])(
  'every snippet compiles, and prints what its comments say (legacy decorators: %s)',
  async (experimentalDecorators) => {
    const files = Object.fromEntries(snippets.map(([name, code]) => [`${name}.ts`, code]));
    const config = tsconfig({ experimentalDecorators, noEmit: false, noUncheckedIndexedAccess: true, types: ['node'] });
    const runner = snippets.map(([name]) => `console.log('${name}'); await import('./${name}.js');`).join('\n');
    const { tsc, exec } = createProject({ ...files, 'tsconfig.json': config, 'run.js': runner }, PACKAGES);
    expect(snippets.length).toBeGreaterThan(20);
    expect(await tsc()).toMatchObject({ status: 0, out: '' });
    const expected = snippets.flatMap(([name, code]) => [
      name,
      ...[...code.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, text]) => text),
    ]);
    const { out, err } = await exec(process.execPath, ['run.js']);
    expect([err, ...out.trim().split('\n')]).toEqual(['', ...expected]);
  },
);

test("the README's first program is the quick start", () => {
  expect(snippets[0][1]).toBe(textOf('examples/quick-start.ts'));
});

test('every link between pages leads to a file and a heading', () => {
  const anchorsOf = (path) =>
    [...textOf(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = pages.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https:)([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => [
      path ? join(dirname(page), path) : page,
      anchor,
    ]),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(links.filter(([path, anchor]) => !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor)))).toEqual(
    [],
  );
});

test('every error code is explained', () => {
  const codes = [...textOf('dist/core/base/error.d.ts').matchAll(/'([A-Z_]+)'/g)].map(([, code]) => code);
  expect(
    [...textOf('docs/reference/errors.md').matchAll(/^\| `(?!RELWAY_)([A-Z_]+)`/gm)].map(([, code]) => code).sort(),
  ).toEqual(codes.sort());
});
