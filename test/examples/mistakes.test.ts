// Each mistake is made in a copy of an example, and the audit must find it.
import { cpSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { auditLinks } from 'relway/testing';
import { expect, onTestFinished, test } from 'vitest';
import { startExample } from '../support/process.js';
import { createProject, tsconfig } from '../support/project.js';
import { accountsOf, expectTrueLinks } from './audit.js';

const save = (table) => `create temp table saved_${table} as select * from ${table};`;
const restore = (table) => `delete from ${table}; insert into ${table} select * from saved_${table};`;

/** An edit is a file, a text in it, and what replaces that. `resetRoute` is one that gives the copy a POST /reset. */
const EXAMPLES = {
  express: {
    start: '/api/posts',
    accounts: accountsOf('ann-token', 'bob-token'),
    resetRoute: [
      'app.ts',
      "express().use('/api', api)",
      `$&; db.$client.exec('${save('posts')}${save('comments')}');
      app.post('/reset', (_, response) => response.json(!db.$client.exec('${restore('posts')}${restore('comments')}')))`,
    ],
  },
  hono: {
    start: '/books',
    accounts: accountsOf('ann-token', 'bob-token'),
    resetRoute: [
      'app.ts',
      'new Hono()',
      "$&.post('/reset', (c) => c.json(books.map((it) => it.set({ status: 'available' }))))",
    ],
  },
  nest: {
    start: '/api/v1/posts',
    accounts: accountsOf('editor-token', 'writer-token', 'reader-token'),
    resetRoute: [
      'main.ts',
      'await app.listen',
      `const sqlite = manager.connection.driver.databaseConnection.exec('${save('post')}');
      app.use('/reset', (_, response) => response.json(!sqlite.exec('${restore('post')}')));
      $&`,
    ],
  },
};

/** Runs a copy of an example with these edits, and gives the options that audit it. */
async function startCopy(name, ...edits) {
  const { resetRoute, ...options } = EXAMPLES[name];
  const { root, read, write } = createProject({
    'tsconfig.json': tsconfig({ experimentalDecorators: true, useDefineForClassFields: false }),
  });
  for (const path of [name, 'print-routes.ts']) cpSync(`examples/${path}`, join(root, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(root, name, 'node_modules'), 'junction');
  for (const [file, text, replacement] of [resetRoute, ...edits]) {
    const source = read(`${name}/${file}`);
    expect(source).toContain(text);
    write(`${name}/${file}`, source.replace(text, replacement));
  }
  const env = { TSX_TSCONFIG_PATH: join(root, 'tsconfig.json') };
  const { origin, kill } = await startExample(join(root, name, 'main.ts'), env);
  onTestFinished(kill);
  const reset = async () => expect((await fetch(`${origin}/reset`, { method: 'POST' })).status).toBe(200);
  return { ...options, baseUrl: origin, reset };
}

test.each(Object.keys(EXAMPLES))('%s with no mistake has true links, also those that write', async (name) => {
  await expectTrueLinks(await startCopy(name));
});

test.each([
  ['a moved route', 'express', ['app.ts', "'/users/:id'", "'/people/:id'"], 'dead GET /api/users/:id 404'],
  ['a wrong method', 'express', ['app.ts', 'api.post(', 'api.put('], 'dead POST /api/posts/:id/publish 404'],
  [
    'a missing guard on a write',
    'express',
    ['app.ts', "guard(comment, 'delete')", '({ params }, { locals }, next) => { locals.entity = params; next(); }'],
    'open DELETE /api/comments/:id 204',
  ],
  [
    'a missing guard on a draft',
    'express',
    [
      'app.ts',
      "guard(post, 'canonical'), (request, response) =>\n  send(request, response, response.locals.entity, {",
      'async (request, response) => send(request, response, await load.post(request.params), { type: post,',
    ],
    'open GET /api/posts/:id 200',
  ],
  [
    'a route that throws',
    'express',
    ['app.ts', 'db.delete(comments)', 'db.remove(comments)'],
    'dead DELETE /api/comments/:id 500',
  ],
  [
    'a relation that is not checked',
    'hono',
    ['entities.ts', "{ to: 'user' }", "{ to: 'user', checkAccess: false }"],
    'refused GET /users/:id 403',
  ],
  [
    'a rule that only the route has',
    'hono',
    ['app.ts', "'/books/:id/loan',", "$& (c, next) => (account(c)?.name === 'bob' ? c.body(null, 403) : next()),"],
    'refused POST /books/:id/loan 403',
  ],
  [
    'a wrong address in the Link header',
    'hono',
    ['app.ts', 'pageLinks(c.req.url', "pageLinks(c.req.url.replace('books', 'book')"],
    'dead GET /book 404',
  ],
  [
    'a changed role',
    'nest',
    [
      'controllers.ts',
      'async remove(@Id() id: number) {',
      "async remove(@Id() id: number, @Req() { user }) { if (user.role !== 'admin') throw new ForbiddenException();",
    ],
    'refused DELETE /api/v1/posts/:id 403',
  ],
  [
    'a missing guard on a profile',
    'hono',
    [
      'app.ts',
      "guard(user, 'canonical'), (c) => send(c, c.var.entity)",
      "(c) => send(c, load.user({ _id: c.req.param('id') }))",
    ],
    'open GET /users/:id 200',
  ],
])('%s in %s is found', async (_, name, edit, expected) => {
  const report = await auditLinks(await startCopy(name, edit));
  const found = report.findings.map(
    ({ kind, method, href, status }) =>
      `${kind} ${method} ${href.replace(/\?.*/, '').replace(/\/\d\w*/, '/:id')} ${status}`,
  );
  expect([...new Set(found)], String(report)).toEqual([expected]);
});
