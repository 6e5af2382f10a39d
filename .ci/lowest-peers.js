// One project with the lowest version that each peer range allows, and the oldest Jest.
import assert from 'node:assert/strict';
import { project } from './scratch.js';
import { TYPEORM_FILES, TYPEORM_OUTPUT } from './typeorm.js';

/** Each host answers for a post in SQL storage, and refuses another. */
const HOSTS = `import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Controller, Delete, Get, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Expose, instanceToPlain } from 'class-transformer';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import { createRegistry, defineEntityType, EntityType, Field } from 'relway';
import * as onExpress from 'relway/express';
import * as onFastify from 'relway/fastify';
import * as onHono from 'relway/hono';
import { LinkOf, RelwayModule } from 'relway/nest';
import { sqlStorage } from 'relway/sql';
import { of } from 'rxjs';

const storage = sqlStorage(new Kysely({ dialect: new SqliteDialect({ database: new Database(':memory:') }) }), { createSchema: true });
const handlers = { storage, access: ({ entity }) => entity.id === 1 };
const fields = { key: { type: 'string', hidden: true } };
const post = defineEntityType({ id: 'post', idType: 'integer', fields, handlers, links: { canonical: '/posts/{post}' } });
const registry = createRegistry({ entityTypes: [post] });
for (const key of ['a', 'b']) await registry.storage(post).save({ key });
const options = { account: () => undefined };

async function check(get, prefixes = ['/guarded', '/routed']) {
  for (const prefix of prefixes) {
    const { _links, ...data } = await (await get(prefix + '/posts/1')).json();
    assert.deepEqual([data, _links.self.href, _links['app:delete']], [{ id: 1 }, prefix + '/posts/1', undefined]);
    assert.equal((await get(prefix + '/posts/2', { method: prefix ? 'GET' : 'DELETE' })).status, 403);
  }
}
const at = (server) => (path, init) => fetch('http://127.0.0.1:' + server.address().port + path, init);
{
  const { guard, send } = onExpress.appLinks(registry, options);
  const show = (request, response) => send(request, response, response.locals.entity);
  const app = express().use('/guarded', express.Router().get('/posts/:id', guard('post', 'canonical'), show));
  const server = app.use('/routed', onExpress.linkRoutes(registry, { 'entity.post.canonical': show }, options)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  await check(at(server));
}
{
  const { guard, send } = onFastify.appLinks(registry, options);
  const show = (request, reply) => send(request, reply, request.entity);
  const app = Fastify();
  app.register(async (scope) => scope.get('/posts/:id', { preHandler: guard('post', 'canonical') }, show), { prefix: '/guarded' });
  app.register(onFastify.linkRoutes(registry, { 'entity.post.canonical': show }, options), { prefix: '/routed' });
  await app.listen({ host: '127.0.0.1', port: 0 });
  await check(at(app.server));
}
{
  const { guard, send } = onHono.appLinks(registry, options);
  const show = (c) => send(c, c.var.entity);
  const app = new Hono().route('/guarded', new Hono().get('/posts/:id', guard('post', 'canonical'), show));
  await check(app.use('/routed/*', onHono.linkRoutes(registry, { 'entity.post.canonical': show }, options)).request);
}
{
  @EntityType({ id: 'post', idType: 'integer' })
  class Post { id = 1; @Expose({ name: 'renamed' }) @Field(fields.key) key = 'a'; }
  class Nobody { canActivate() { return of(false); } }
  @Controller('posts')
  class Posts {
    @Get(':id') @LinkOf(Post, 'canonical') one() { return instanceToPlain(new Post()); }
    @Delete(':id') @LinkOf(Post, 'delete') @UseGuards(Nobody) remove() {}
  }
  @Module({ imports: [RelwayModule.forRoot({ guards: { follow: [Nobody] } })], controllers: [Posts] })
  class App {}
  const app = await NestFactory.create(App, { logger: ['error'] });
  await check(at(await app.listen(0, '127.0.0.1')), ['']);
}
process.exit();
`;

const JEST = `const { createRegistry, defineEntityType, present } = require('relway');
test.each(['express', 'http', 'nest', 'openapi'])('relway/%s loads', (entry) => expect(require('relway/' + entry)).not.toEqual({}));
test('a row is presented', async () => {
  const registry = createRegistry({ entityTypes: [defineEntityType({ id: 'post', links: { canonical: '/posts/{post}' } })] });
  expect((await present(registry, { id: 1 }, { type: 'post' })).body._links.self.href).toBe('/posts/1');
});
`;

export function checkLowestPeers(tarball, peerDependencies) {
  // Each range starts with its lowest version. Only relway/nest uses class-transformer, so that has Nest's range.
  const ranges = { ...peerDependencies, 'class-transformer': '>=0.4.1' };
  const lowest = (name) => /\d+\.\d+\.\d+/.exec(ranges[name])[0];
  const peers = Object.keys(peerDependencies).map((name) => `${name}@${lowest(name)}`);
  const files = { ...TYPEORM_FILES, 'hosts.ts': HOSTS, 'jest/package.json': {}, 'jest/relway.test.js': JEST };
  const app = project('lowest peers', files);
  // Early TypeORM calls its driver without `new`, which better-sqlite3 allows and libsql does not.
  app.write('main.ts', files['main.ts'].replace('driver: Database', 'driver: (path) => new Database(path)'));
  app.install(tarball, ...peers, `@nestjs/platform-express@${lowest('@nestjs/core')}`, 'libsql@0.5', 'jest@26');
  app.run('npx', 'tsx', 'hosts.ts');
  assert.match(app.run('npx', 'tsx', 'main.ts'), TYPEORM_OUTPUT);
  app.run('npx', 'jest', '--env=node', '--config={"rootDir":"jest"}');
  console.log(`ok: it runs on ${peers.join(', ')}, and in Jest 26`);
}
