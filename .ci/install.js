// Installs the package as users do. The git install takes the last commit, not the working tree.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { pack, project, run } from './scratch.js';

const TSC = resolve('node_modules/.bin/tsc');
const quickStart = readFileSync('examples/quick-start.ts', 'utf8');
const printed = [...quickStart.matchAll(/\); \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join('');
// A package that builds on relway must be able to name the type of all that it exports.
const LIBRARY = `import * as relway from 'relway';
import { createPluginManager, definePluginType } from 'relway/plugin';
import { parseTemplate } from 'relway/template';
export const type = relway.defineEntityType({ id: 'a' });
export const module_ = relway.defineModule({ id: 'm', entityTypes: [type] });
export const registry = relway.createRegistry({ modules: [module_] });
export const results = { hal: relway.halLinks([]), match: registry.match('/'), resolved: registry.resolve('/'), routes: registry.routes() };
export const more = { storage: registry.storage('a'), definition: registry.definition('a'), template: parseTemplate('') };
export const Title = () => relway.Field({ type: 'string' });
export const Home = () => relway.Link('home', '/');
export const Filter = definePluginType<{ weight: number }>({ id: 'filters' });
export const filters = createPluginManager(Filter);
`;
const tarball = pack();

run('.', 'npx', 'publint', '--strict', tarball);
// Node 20.19 can require ESM, which this rule does not know.
run('.', 'npx', 'attw', tarball, '--ignore-rules', 'cjs-resolves-to-esm');
console.log('ok: publint and are-the-types-wrong');

for (const [name, source] of Object.entries({ tarball, 'git URL': `git+${pathToFileURL('.')}` })) {
  const app = project(name, { 'main.ts': quickStart });
  app.install(source);
  assert.equal(app.run('npx', 'tsx', 'main.ts'), printed);
  app.run('npx', 'relway', 'init');
  app.run('npx', 'relway', 'generate', 'entity', 'Book');
  assert.match(app.run('npx', 'relway', 'routes'), /entity\.book\.edit_form/);
  app.run('npx', 'relway', 'build');
  for (const peer of ['kysely', 'fastify', '@types/node'])
    assert.ok(!existsSync(join(app.folder, 'node_modules', peer)), `${peer} was installed`);
  app.write('library.ts', LIBRARY);
  app.run(TSC, '--skipLibCheck', 'false', '--declaration');
  console.log(`ok: from a ${name}, the quick start and the command run, and compile with no optional peer`);
}

const nest = project('nest', {
  'tsconfig.json': {
    compilerOptions: {
      target: 'es2022',
      module: 'nodenext',
      strict: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      types: ['node'],
    },
  },
  'main.ts': `import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { createRegistry, EntityType, Field, Link, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';

@EntityType({ id: 'post', idType: 'integer', handlers: { storage: MemoryStorage, access: { access: () => true } } })
@Link('canonical', '/posts/{post}')
class Post { @Field({ type: 'string' }) title: string = 'Hello'; }
const registry = createRegistry({ entityTypes: [Post] });

@Controller() class Own { @Get('latest') async latest() { return registry.url(await registry.storage(Post).save(new Post())); } }
@Module({ controllers: [Own] }) class App {}

NestFactory.create(App, { logger: false }).then(async (app) => {
  await app.use(createHandler(registry, { html: true }).node).listen(0, '127.0.0.1');
  const get = async (path: string, accept: string) => (await fetch((await app.getUrl()) + path, { headers: { accept } })).text();
  const path = await get('/latest', '*/*');
  console.log(await get(path, 'application/json'), (await get(path, 'text/html')).slice(0, 15));
  await app.close();
});
`,
});
nest.install(tarball, '@nestjs/common@11', '@nestjs/core@11', '@nestjs/platform-express@11', 'rxjs', '@types/node@20');
nest.run(TSC);
assert.match(readFileSync(join(nest.folder, 'main.js'), 'utf8'), /require\("relway"\)/);
assert.equal(nest.run(process.execPath, 'main.js'), '{"id":1,"title":"Hello"} <!doctype html>\n');
console.log("ok: require('relway') in a CommonJS NestJS app");
