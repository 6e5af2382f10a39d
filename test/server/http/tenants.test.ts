import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { expect, onTestFinished, test } from 'vitest';
import { check, createTally } from '../../support/arbitraries.js';
import { databaseWith } from '../../support/databases.js';
import { errorOf } from '../../support/errors.js';
import { outcomeOf } from '../../support/outcome.js';
import { registryOf } from '../../support/registry.js';
import { onHost } from './host-client.js';

const TEXT = { type: 'string' };

/** How a type says whose its entities are: its options, and the property that holds the tenant. */
const SOURCES = {
  field: [{ tenant: TEXT }, {}, 'tenant'],
  'hidden field': [{ tenant: { ...TEXT, hidden: true } }, {}, 'tenant'],
  'field of another name': [{ org: TEXT }, { tenant: 'org' }, 'org'],
  function: [{ org: TEXT }, { tenant: ({ org }) => org }, 'org'],
  'property that only the rows have': [{ tenant: TEXT }, {}, 'tenant', undeclaredIn],
};

/** The app's own storage, which keeps more than the type declares. */
function undeclaredIn(types, options) {
  const stored = registryOf(types, options);
  const undeclared = Object.entries(types).map(
    ([
      id,
      {
        fields: { tenant, ...fields },
        ...type
      },
    ]) => [id, { ...type, fields, handlers: { storage: ownStorage(stored.storage(id)) } }],
  );
  return registryOf(Object.fromEntries(undeclared), options);
}

const ownStorage = (inner) =>
  Object.fromEntries(
    ['load', 'loadMany', 'list', 'save', 'delete', 'loadRevision', 'listRevisions'].map((it) => [
      it,
      inner[it].bind(inner),
    ]),
  );

/** Tenant "a" has the ids 1 and 3, and "b" has 2. Post 3 was once b's, and still refers to its folder. */
async function openSite(source) {
  const [fields, params, key, build = registryOf] = SOURCES[source];
  const common = { idType: 'integer', params };
  const registry = build(
    {
      folder: {
        ...common,
        keys: { label: 'title' },
        fields: { ...fields, title: TEXT },
        links: { canonical: '/folders/{folder}', collection: '/folders' },
      },
      post: {
        ...common,
        keys: { label: 'title', revision: 'rev' },
        fields: {
          ...fields,
          title: TEXT,
          folder: { type: 'reference', target: 'folder', rel: 'up' },
          relatedId: { type: 'integer' },
        },
        links: {
          canonical: { template: '/posts/{post}/as/{title}', decorative: ['title'] },
          collection: '/folders/{folder}/posts',
          create: '/posts',
          'edit-form': '/posts/{post}/edit',
          'delete-form': '/posts/{post}/delete',
          'version-history': '/posts/{post}/history',
          revision: '/posts/{post}/history/{post_revision}',
          'revision-revert-form': '/posts/{post}/history/{post_revision}/revert',
          related: { to: 'post', via: 'relatedId' },
        },
      },
    },
    {
      baseUrl: 'https://{tenant}.site.test',
      defaultHandlers: { storage: MemoryStorage, access: { access: () => true } },
    },
  );
  const [folders, posts] = [registry.storage('folder'), registry.storage('post')];
  for (const [id, tenant, title] of [
    [1, 'a', 'mine'],
    [2, 'b', 'secret'],
    [3, 'b', 'secret'],
  ]) {
    await folders.save({ id, [key]: tenant, title });
    await posts.save({ id, [key]: tenant, title, folder: id });
  }
  await posts.save({ id: 1, [key]: 'a', title: 'x', folder: 1 });
  await posts.save({ id: 3, [key]: 'a', title: 'x', folder: 3 });
  const rows = async () => [...(await folders.list()), ...(await posts.list())];
  return { key, posts, rows, call: onHost(createHandler(registry, { html: true, index: true }), 'a.site.test') };
}

const REQUESTS = [
  ...['/folders', '/folders/#', '/folders/#/posts?embed=folder', '/posts/#/as/x?embed=folder', '/posts/#/as/old'].map(
    (it) => `GET ${it}`,
  ),
  ...['edit', 'delete', 'history', 'history/1', 'history/2', 'history/1/revert'].map((it) => `GET /posts/#/${it}`),
  ...['POST /folders', 'POST /posts', 'POST /folders/#/posts', 'POST /posts/#/edit', 'POST /posts/#/delete'],
  ...[
    'POST /posts/#/history/1/revert',
    'PATCH /posts/#/as/x',
    'PUT /posts/#/as/x',
    'PATCH /folders/#',
    'DELETE /folders/#',
  ],
];
const id = fc.integer({ min: 1, max: 3 });
const sometimes = (value) => fc.oneof(fc.constant(undefined), fc.constant(undefined), value);
const anyStep = fc.record({
  request: fc.constantFrom(...REQUESTS),
  target: id,
  accept: fc.constantFrom('text/html', 'application/prs.hal-forms+json', 'application/json'),
  tenant: sometimes(fc.constantFrom('a', 'b', null)),
  values: fc.record({ id: sometimes(id), folder: sometimes(id), relatedId: sometimes(id) }),
});

function send({ call, key }, { request, target, accept, tenant, values }) {
  const line = request.replace('#', target);
  if (/^GET|^DELETE|(delete|revert)$/.test(line)) return call(line, { headers: { accept } });
  const body = { title: 'x', [key]: tenant, ...(line.includes('posts') ? values : { id: values.id }) };
  if (accept !== 'text/html' || !line.endsWith('edit')) return call(line, { body });
  const pairs = Object.entries(body).filter(([, value]) => value != null);
  return call(line, {
    body: String(new URLSearchParams(pairs)),
    headers: { accept, 'content-type': 'application/x-www-form-urlencoded' },
  });
}

test("one tenant's host never shows, changes, creates or refers to another's entity", async () => {
  const tally = createTally();
  const steps = fc.array(anyStep, { minLength: 12, maxLength: 12 });
  await check(
    fc.asyncProperty(fc.constantFrom(...Object.keys(SOURCES)), steps, async (source, list) => {
      const site = await openSite(source);
      const foreign = async () => (await site.rows()).filter((row) => row[site.key] !== 'a');
      const before = await foreign();
      for (const step of list) {
        const { status, headers, text } = await send(site, step);
        expect(status, text).toBeLessThan(500);
        expect(JSON.stringify(headers) + text).not.toMatch(/secret|b\.site\.test/);
        expect(await foreign()).toEqual(before);
        for (const post of (await site.posts.list()).filter((row) => row[site.key] === 'a')) {
          expect(post.relatedId).not.toBe(2);
          expect(post.id === 3 ? [2] : [2, 3]).not.toContain(post.folder);
        }
        tally.add(status);
      }
    }),
    150,
  );
  expect(tally.rarerThan(3, [200, 201, 204, 303, 308, 404, 409, 422])).toEqual([]);
});

const OPTIONS = {
  baseUrl: 'https://{tenant}.site.test',
  defaultHandlers: { storage: MemoryStorage, access: () => true },
};
const served = (id, fields, more) => ({
  idType: 'integer',
  fields,
  links: { canonical: `/${id}s/{${id}}`, collection: `/${id}s` },
  ...more,
});
const to = (target, options) => ({ type: 'reference', target, ...options });
const folder = served('folder', { tenant: TEXT, label: to('label') });
const label = served('label', { pinned: to('folder') }, { params: { tenant: null } });

async function siteOf(types, rows) {
  const registry = registryOf({ folder, label, ...types }, OPTIONS);
  for (const tenant of ['a', 'b']) await registry.storage('folder').save({ tenant });
  for (const [type, row] of rows) await registry.storage(type).save(row);
  const call = onHost(createHandler(registry), 'a.site.test');
  return { registry, status: async (request, body) => (await call(request, { body })).status };
}

test.each([undefined, { tenant: 'post.folder.tenant' }])(
  "an entity has its grandparent's tenant, with params %j",
  async (params) => {
    const post = served('post', { folder: to('folder', { required: true }) });
    const links = { canonical: '/notes/{slug}', collection: '/notes' };
    const note = served('note', { slug: TEXT, post: to('post', { rel: 'up' }) }, { params, links });
    const { status } = await siteOf({ post, note }, [
      ...[1, 2].map((id) => ['post', { folder: id }]),
      ...[
        [2, 'same'],
        [1, 'same'],
        [2, 'theirs'],
        [null, 'orphan'],
      ].map(([post, slug]) => ['note', { post, slug }]),
    ]);
    expect(await Promise.all(['same', 'theirs', 'orphan'].map((slug) => status(`/notes/${slug}`)))).toEqual([
      200, 404, 404,
    ]);
    for (const post of [2, null]) {
      expect(await status('POST /notes', { post, slug: 'new' })).toBe(422);
      expect(await status('PATCH /notes/same', { post })).toBe(422);
    }
    expect(await status('POST /notes', { slug: 'new' })).toBe(422);
    expect(await status('POST /notes', { post: 1, slug: 'theirs' })).toBe(201);
  },
);

test("a shared entity is not taken from another tenant's", async () => {
  const { status } = await siteOf({}, [
    ...[2, null, 1].map((pinned) => ['label', { pinned }]),
    ['folder', { tenant: 'b', label: 2 }],
    ['folder', { tenant: 'a', label: 3 }],
  ]);
  expect([await status('PATCH /labels/1', { pinned: 1 }), await status('PATCH /labels/3', { pinned: null })]).toEqual([
    422, 200,
  ]);
  expect(await Promise.all([1, 2, 3].map((id) => status(`DELETE /labels/${id}`)))).toEqual([409, 409, 204]);
});

test.each([
  [served('post', { tenantId: TEXT }), /has "tenantId", but no source.*params: \{ tenant: 'tenantId' \}/],
  [served('post', {}, { params: { tenant: 'org' } }), /comes from "org", which its storage does not load/],
])('the API does not start with a tenant that it cannot tell: %#', (post, message) => {
  expect(errorOf(() => createHandler(registryOf({ folder, label, post }, OPTIONS))).message).toMatch(message);
});

test('a type whose only tie to a tenant is an optional reference starts with a warning, and shows no row of another', async () => {
  const post = served('post', { folder: to('folder') });
  const { warnings } = await outcomeOf(() => createHandler(registryOf({ folder, label, post }, OPTIONS)));
  expect(warnings).toMatchObject([{ code: 'RELWAY_SHARED_TYPE' }]);
  expect(warnings[0].message).toMatch(/"post".*its "folder".*Make the reference required.*params: \{ tenant: null \}/);
  const strict = registryOf({ folder, label, post }, { ...OPTIONS, strict: true });
  expect(errorOf(() => createHandler(strict)).code).toBe('STRICT_WARNING');
  const { status } = await siteOf(
    { post },
    [1, 2, null].map((id) => ['post', { folder: id }]),
  );
  expect(await Promise.all([1, 2, 3].map((id) => status(`/posts/${id}`)))).toEqual([200, 404, 200]);
  expect([await status('POST /posts', { folder: 2 }), await status('POST /posts', {})]).toEqual([422, 201]);
  expect([await status('PATCH /posts/1', { folder: 2 }), await status('DELETE /posts/2')]).toEqual([422, 404]);
});

test('the canonical link may name the source for all routes', async () => {
  const links = {
    canonical: { template: '/posts/{post}', params: { tenant: 'org' } },
    edit: '/edit/{post}',
    collection: '/posts',
  };
  const { registry, status } = await siteOf({ post: served('post', { org: TEXT }, { links }) }, [
    ['post', { org: 'b' }],
  ]);
  expect(await registry.resolve('https://a.site.test/edit/1')).toBeUndefined();
  expect([await status('POST /posts', {}), (await registry.storage('post').load(2)).org]).toEqual([201, 'a']);
});

test('a table whose tenant is no field is not served', async () => {
  const { db } = await databaseWith('sqlite', 'create table post (id integer primary key, tenant_id text)');
  const posts = (params) =>
    registryOf({ post: served('post', {}, { params, handlers: { storage: sqlStorage(db) } }) }, OPTIONS).storage(
      'post',
    );
  await expect(posts().list()).rejects.toThrow(/has the column "tenant_id", but the type has no tenant/);
  expect(await posts({ tenant: null }).list()).toEqual([]);
});

test('a row that lacks its tenant is refused, a type that has none is shared, and the app is told of each', async () => {
  const codes = [];
  const listener = ({ code }) => codes.push(code);
  // The warnings of earlier tests may still be on their way.
  await setImmediate();
  process.on('warning', listener);
  onTestFinished(() => process.off('warning', listener));
  const handlers = { storage: { load: async (id) => ({ id }) } };
  const types = { post: served('post', { tenant: TEXT }, { handlers }), page: served('page', {}, { handlers }) };
  const { resolve } = registryOf(types, OPTIONS);
  expect(await resolve('https://a.site.test/posts/1')).toBeUndefined();
  expect((await resolve('https://a.site.test/pages/1')).entities).toEqual({ page: { id: 1 } });
  await expect.poll(() => codes).toEqual(['RELWAY_UNKNOWN_TENANT', 'RELWAY_SHARED_TYPE']);
});
