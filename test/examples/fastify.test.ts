import { cpSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { hasPostgres, postgresSchema } from '../support/databases.js';
import { generatePrisma } from '../support/prisma.js';
import { startExample } from '../support/process.js';
import { createProject, tsconfig } from '../support/project.js';
import { prismaPath } from '../support/tools.js';
import { accountsOf, expectTrueLinks } from './audit.js';

/** Prisma is installed apart from the project, so the example is compiled and run in a project that has both. */
async function start() {
  const packages = ['fastify', '@fastify/swagger', '@casl/ability', '@types/node'];
  const { root, tsc } = createProject({ 'tsconfig.json': tsconfig({ types: ['node'] }) }, packages);
  symlinkSync(resolve('test/orms/prisma/node_modules/@prisma'), join(root, 'node_modules/@prisma'), 'junction');
  for (const path of ['fastify', 'print-routes.ts']) cpSync(`examples/${path}`, join(root, path), { recursive: true });
  await generatePrisma(join(root, 'fastify/schema.prisma'));
  expect(await tsc()).toMatchObject({ status: 0, out: '' });

  const { url, name, pool, drop } = await postgresSchema();
  onTestFinished(drop);
  const env = { DATABASE_URL: url, DATABASE_SCHEMA: name };
  const { origin, kill } = await startExample(join(root, 'fastify/main.ts'), env);
  onTestFinished(kill);
  return { origin, pool, call: clientOf(origin) };
}

test.runIf(hasPostgres && prismaPath)('Fastify with Prisma: links, routes and Swagger follow CASL', async () => {
  const { origin, pool, call } = await start();
  const [ann, bob] = [{ as: 'ann-token' }, { as: 'bob-token' }];
  const statuses = async (request, ...callers) => {
    const seen = [];
    for (const caller of callers) seen.push((await call(request, caller)).status);
    return seen;
  };

  expect((await call('/posts')).body._links?.['app:create']).toBeUndefined();
  const create = `POST ${(await call('/posts', ann)).body._links['app:create'].href}`;
  const body = { title: 'Hello' };
  expect(await statuses(create, { body }, { ...ann, body: {} })).toEqual([401, 400]);
  const { status, headers, body: draft } = await call(create, { ...ann, body });
  expect([status, headers.location, draft.authorId]).toEqual([201, '/posts/1', undefined]);
  expect(await statuses('/posts/1', {}, bob, ann)).toEqual([401, 403, 200]);
  expect(await statuses('/posts/99999999999', ann)).toEqual([404]);
  expect(await statuses(`POST ${draft._links['app:publish'].href}`, bob, ann, ann)).toEqual([403, 200, 409]);

  const [post] = (await call('/posts', bob)).body.items;
  expect([post.createdAt, post._links.self.href, post._links.edit]).toEqual([draft.createdAt, '/posts/1', undefined]);
  expect(await statuses(`PATCH ${draft._links.edit.href}`, { ...bob, body }, { ...ann, body })).toEqual([403, 200]);

  const document = (await call('/openapi.json')).body;
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(document.paths['/posts/{id}'].get.responses[200].links.publish.operationRef).toMatch(/publish\/post$/);

  // The list has no drafts, so the audit starts at one too.
  const reset = () => pool.query('update "Post" set published = (id = 1)');
  const second = (await call(create, { ...ann, body })).headers.location;
  await expectTrueLinks({ baseUrl: origin, start: ['/posts', second], accounts: accountsOf(ann.as, bob.as), reset });
});
