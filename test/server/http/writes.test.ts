import { createRegistry, EntityType, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf, pointers } from '../../support/client.js';
import { DATABASES, hasPostgres, openDatabase } from '../../support/databases.js';
import { openSite } from '../../support/site.js';

const as = 'admin';

test.each(['memory', ...DATABASES])('on %s, bad input is refused by field and stores nothing', async (kind) => {
  const database = kind === 'memory' ? undefined : await openDatabase(kind);
  if (database) onTestFinished(database.close);
  const { registry, call } = await openSite(database && sqlStorage(database.db, { createSchema: true }));
  const before = await registry.storage('node').list();
  const good = { type: 'page', title: 'x' };
  for (const [request, body, ...expected] of [
    ['PATCH /node/1', { title: 7, published: 'yes', tags: [1, '2'] }, 422, '#/title', '#/published', '#/tags/1'],
    ['PATCH /node/1', { titel: 'x', place: { lat: 91, lng: 0 } }, 422, '#/titel', '#/place/lat'],
    ['PATCH /node/1', '{"__proto__":{"title":"x"}}', 422, '#/__proto__'],
    [
      'PATCH /node/1',
      { created: '2000-01-01T00:00:00Z', nid: 2, vid: 9, type: 'page' },
      422,
      '#/created',
      '#/nid',
      '#/vid',
      '#/type',
    ],
    ['PATCH /node/1', { body: 'a\0b' }, 422, '#/body'],
    ['PATCH /node/1', { author: 99, tags: [1, 99] }, 422, '#/author', '#/tags/1'],
    ['PATCH /node/1', { tags: [1, 1] }, 422, '#/tags'],
    ['PATCH /node/1', '{"place":{"lat":1,"lng":1,"ref":12345678901234567890}}', 422, '#/place'],
    ['PATCH /node/1', { author: { uid: 1 } }, 422, '#/author'],
    ['PATCH /node/1', { author: 1e19 }, 422, '#/author'],
    ['PUT /node/1', {}, 422, '#/title'],
    ['POST /node', { type: 'blog' }, 422, '#/type', '#/title'],
    ['POST /node', { ...good, nid: 1 }, 409, '#/nid'],
    ['POST /node', { ...good, nid: '9223372036854775807' }, 422, '#/nid'],
    ['POST /node/add/article', good, 422, '#/type'],
  ]) {
    expect([body, ...pointers(await call(request, { as, body }))]).toEqual([body, ...expected]);
  }
  expect((await call('POST /node', { as: 'author', body: good })).status).toBe(403);
  expect((await call('/node/99999999999999999999')).status).toBe(404);
  expect(await registry.storage('node').list()).toEqual(before);
});

test.runIf(hasPostgres)('an integer past a narrow column is a 4xx', async () => {
  const { db, run, close } = await openDatabase('postgres');
  onTestFinished(close);
  await run('create table n (id serial primary key, small smallint)');
  const { call } = await openApi(
    { n: { idType: 'integer', links: { collection: '/n' }, fields: { small: { type: 'integer' } } } },
    {},
    { storage: sqlStorage(db) },
  );
  expect((await call('POST /n', { body: { small: 40_000 } })).status).toBe(422);
  expect((await call('POST /n', { body: { id: 2 ** 31 - 1 } })).status).toBe(422);
  expect((await call('/n?small=40000')).body._embedded.item).toEqual([]);
  expect((await call('POST /n', { body: {} })).status).toBe(201);
});

test.each(['add', '..', '', 'x'.repeat(5000)])('an id that could not round-trip is 422 (%#)', async (id) => {
  const { call, registry } = await openApi({
    n: { links: { canonical: '/n/{n}', 'add-form': '/n/add', create: '/n' } },
  });
  expect(pointers(await call('POST /n', { body: { id } }))).toEqual([422, '#/id']);
  expect(await registry.storage('n').list()).toEqual([]);
});

test('a path may name an entity by a field, which must then be free', async () => {
  const { call } = await openApi({
    n: { links: { canonical: '/n/{slug}', collection: '/n' }, fields: { slug: { type: 'string' } } },
  });
  expect((await call('POST /n', { body: { slug: 'a' } })).headers.location).toBe('/n/a');
  expect(pointers(await call('POST /n', { body: { slug: 'a' } }))).toEqual([409, '#/slug']);
  expect((await call('PATCH /n/a', { body: { slug: 'b' } })).headers['content-location']).toBe('/n/b');
  expect(pointers(await call('PATCH /n/b', { body: { slug: null } }))).toEqual([422, '#/slug']);
});

test('a nested create takes its parent from the path, and its owner from beforeSave', async () => {
  const { call } = await openSite();
  const { headers, body } = await call('POST /node/2/comments', { as: 'author', body: { subject: 'Hi' } });
  expect([headers.location, body.node, body.author]).toEqual(['/node/2/comments/2', 2, 2]);
});

test('a refusal by beforeSave is kept, however loose its path', async () => {
  const beforeSave = () => [{ message: 'No.' }, { path: 'a.b', message: 'Nor this.' }];
  const { call } = await openApi({ n: { links: { create: '/n' }, handlers: { beforeSave } } });
  expect(pointers(await call('POST /n', { body: {} }))).toEqual([422, '#', '#/a/b']);
});

test('what was read can be put back, and makes no revision', async () => {
  const { call } = await openSite();
  const { body, headers } = await call('/node/1?embed=author', { as });
  expect((await call('PUT /node/1', { as, body, headers: { 'if-match': headers.etag } })).body.vid).toBe(1);
});

test('racing patches of different fields all land', async () => {
  const names = Array.from({ length: 30 }, (_, at) => `f${at}`);
  const { registry, call } = await openApi({
    n: { fields: Object.fromEntries(names.map((name) => [name, { type: 'integer' }])) },
  });
  const clients = [call, clientOf(createHandler(registry))];
  await registry.storage('n').save({ id: 'x' });
  await Promise.all(names.map((name, at) => clients[at % 2]('PATCH /entity/n/x', { body: { [name]: 1 } })));
  expect(await registry.storage('n').load('x')).toEqual({
    id: 'x',
    ...Object.fromEntries(names.map((name) => [name, 1])),
  });
});

test('a post from another site is refused, even with no body', async () => {
  const { call } = await openSite();
  for (const headers of [
    { 'sec-fetch-site': 'same-site' },
    { origin: 'http://evil.test' },
    { origin: 'null' },
    { referer: 'http://evil.test/' },
  ]) {
    // A navigation cannot set a token, so this one stands for a session that a proxy has looked up.
    const { status, text } = await call('POST /node/1/delete', {
      as,
      headers: { ...headers, 'sec-fetch-mode': 'navigate' },
    });
    expect([status, text]).toEqual([403, expect.stringContaining('another site')]);
  }
  expect((await call('POST /node/1/delete', { as, headers: { origin: 'http://site.test' } })).status).toBe(204);
});

describe('revisions', () => {
  async function edited() {
    const site = await openSite();
    for (const title of ['two', 'three']) await site.call('PATCH /node/1', { as, body: { title } });
    return site;
  }

  test('link to each other as RFC 5829 says, in the history as on their own', async () => {
    const { call } = await edited();
    const { body } = await call('/node/1/revisions/2', { as });
    expect(body._links).toMatchObject({
      'predecessor-version': { href: '/node/1/revisions/1' },
      'successor-version': { href: '/node/1/revisions/3' },
      'latest-version': { href: '/node/1' },
      'version-history': { href: '/node/1/revisions' },
      'app:revision-revert-form': { href: '/node/1/revisions/2/revert' },
    });
    const first = (await call('/node/1/revisions?limit=1', { as })).body;
    expect(first._embedded.item[0]._links).not.toHaveProperty('app:revision-revert-form');
    expect((await call(first._links.next.href, { as })).body._embedded.item).toEqual([body]);
    expect([(await call('/node/1/revisions/2')).status, (await call('/node/1/revisions/9', { as })).status]).toEqual([
      403, 404,
    ]);
  });

  test('a revert is a new revision, and the current one cannot be reverted to', async () => {
    const { call } = await edited();
    expect((await call('POST /node/1/revisions/3/revert', { as })).status).toBe(403);
    expect((await call('POST /node/1/revisions/2/revert', { as })).body).toMatchObject({ vid: 4, title: 'two' });
  });
});

test('in a variant, links and Location stay inside it', async () => {
  const inGroup = (path) => [path, { template: `/g/{group}${path}`, variant: 'group' }];
  const { call } = await openApi({ n: { links: { canonical: inGroup('/n/{n}'), collection: inGroup('/n') } } });
  expect((await call('POST /g/5/n', { body: { id: 'x' } })).headers.location).toBe('/g/5/n/x');
  expect((await call('/g/5/n')).body._embedded.item[0]._links).toEqual({
    self: { href: '/g/5/n/x' },
    canonical: { href: '/n/x' },
    collection: { href: '/g/5/n' },
  });
});

test('a PUT keeps what the URL names, and is never a part', async () => {
  const { call } = await openSite();
  expect((await call('PUT /node/1/comments/1', { as, body: { subject: 'Put' } })).body).toMatchObject({
    subject: 'Put',
    node: 1,
  });
  const headers = { 'content-range': 'bytes 0-12/500' };
  expect((await call('PUT /node/1', { as, headers, body: { title: 'x' } })).status).toBe(400);
});

test('the tag of a page guards a write too', async () => {
  const { call } = await openSite();
  const headers = { 'if-match': (await call('/node/1/edit', { as, headers: { accept: 'text/html' } })).headers.etag };
  const patch = async (title) => (await call('PATCH /node/1', { as, headers, body: { title } })).status;
  expect([await patch('one'), await patch('two')]).toEqual([200, 412]);
});

test.each(['utf8', 'latin1'])('JSON in %s that calls itself ISO-8859-1 is read right', async (encoding) => {
  const { call } = await openSite();
  const headers = { 'content-type': 'application/json;  charset=ISO-8859-1' };
  const body = Buffer.from('{"title":"café"}', encoding);
  expect((await call('PATCH /node/1', { as, headers, body })).body.title).toBe('café');
});

test('nothing is created under a parent that would not be stored', async () => {
  @EntityType({ id: 'task', links: { canonical: '/p/{project}/t/{task}', collection: '/p/{project}/t' } })
  class Task {
    project = undefined;
  }
  const defaultHandlers = { storage: MemoryStorage, access: () => true };
  const [registry, errors] = [createRegistry({ entityTypes: [Task], defaultHandlers }), []];
  const call = clientOf(createHandler(registry, { onError: ({ message }) => errors.push(message) }));
  expect((await call('POST /p/1/t', { body: {} })).status).toBe(500);
  expect([errors, await registry.storage(Task).list()]).toEqual([
    [expect.stringContaining('"project" is no field')],
    [],
  ]);
});

test.each([
  ['rev', {}],
  ['number', { number: 'rev' }],
])('a revision can be named {%s} in a path', async (name, params) => {
  const links = { 'version-history': '/n/{n}/v', revision: { template: `/n/{n}/v/{${name}}`, params } };
  const { call } = await openApi(
    { n: { keys: { revision: 'rev' }, links, fields: { a: { type: 'string' } } } },
    {
      n: [
        { id: 'x', a: 'old' },
        { id: 'x', a: 'new' },
      ],
    },
  );
  expect((await call('/n/x/v')).body._embedded.item.map(({ _links }) => _links.self.href)).toEqual([
    '/n/x/v/2',
    '/n/x/v/1',
  ]);
  expect((await call('/n/x/v/1')).body.a).toBe('old');
});

test('a change anywhere in a long text changes the tag', async () => {
  const { call, registry } = await openApi({ n: { fields: { body: { type: 'text' } } } });
  const text = 'aé日'.repeat(12_000);
  const places = [0, 1, 2, 3, ...Array.from({ length: 40 }, (_, at) => 8170 + at), 20_000, text.length - 1];
  const tags = new Set();
  for (const at of places) {
    await registry.storage('n').save({ id: 'x', body: `${text.slice(0, at)}b${text.slice(at + 1)}` });
    tags.add((await call('/entity/n/x')).headers.etag.slice(0, 13));
  }
  expect(tags.size).toBe(places.length);
});
