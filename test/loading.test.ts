import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { createProject } from './support/project.js';

const entries = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, { types }]) => types)
  .map(([path]) => `relway${path.slice(1)}`);

function runInCommonJs(flags, program) {
  const { exec } = createProject({ 'package.json': '{}', 'main.js': program }, ['tsx']);
  return exec(process.execPath, [...flags, 'main.js']);
}

test.each([
  ['Node', []],
  ['tsx', ['--import', 'tsx']],
])('under %s, require and import give one copy of every entry', async (_, flags) => {
  const program = `(async () => {
    for (const entry of ${JSON.stringify(entries)}) {
      const [required, imported] = [require(entry), await import(entry)];
      console.log(entry, Object.keys(imported).every((name) => required[name] === imported[name]));
    }
  })();`;
  const out = entries.map((entry) => `${entry} true\n`).join('');
  expect(await runInCommonJs(flags, program)).toMatchObject({ status: 0, out });
});

test('under tsx in a CommonJS project, the pages know the problems of the server that loaded them', async () => {
  const program = `const { createRegistry, defineEntityType, MemoryStorage } = require('relway');
    const { createHandler } = require('relway/http');
    const handlers = { storage: MemoryStorage, access: { access: () => true } };
    const fields = { rank: { type: 'integer' } };
    const links = { canonical: '/notes/{note}', collection: '/notes' };
    const registry = createRegistry({ entityTypes: [defineEntityType({ id: 'note', fields, links, handlers })] });
    const request = new Request('http://localhost/notes?rank=high', { headers: { accept: 'text/html' } });
    createHandler(registry, { html: true }).fetch(request).then(({ status }) => console.log(String(status)));`;
  const { out } = await runInCommonJs([], program);
  expect(out).toMatch(/^[24]\d\d\n$/);
  expect(await runInCommonJs(['--import', 'tsx'], program)).toMatchObject({ status: 0, out });
});

test('a stack trace names the source of the package', async () => {
  const { err } = await runInCommonJs(['--enable-source-maps'], "require('relway/template').parseTemplate('{');");
  expect(err).toMatch(/src.core.template.[\w-]+\.ts:\d+/);
});

test.each(entries)('the classes and functions of %s keep their names', async (entry) => {
  const names = Object.values(await import(entry)).flatMap((it) => (typeof it === 'function' ? it.name : []));
  expect(names).not.toEqual([]);
  expect(names.filter((name) => /^_|\$\d+$/.test(name))).toEqual([]);
});

test("a user's bundler takes the package with no warning", async () => {
  const contents = "export * from 'relway'; export * as http from 'relway/http';";
  const options = { bundle: true, format: 'esm', platform: 'node', write: false, logLevel: 'silent' };
  expect((await build({ stdin: { contents, resolveDir: process.cwd() }, ...options })).warnings).toEqual([]);
});
