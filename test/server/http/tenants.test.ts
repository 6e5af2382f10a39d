import fc from 'fast-check';
import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { check, createTally } from '../../support/arbitraries.js';
import { registryOf } from '../../support/registry.js';
import { onHost } from './host-client.js';

const TEXT = { type: 'string' };

/** How a type says whose its entities are: its options, and the property that holds the tenant. */
const SOURCES = {
  field: [{ tenant: TEXT }, {}, 'tenant'],
  'hidden field': [{ tenant: { ...TEXT, hidden: true } }, {}, 'tenant'],
  'field of another name': [{ org: TEXT }, { tenant: 'org' }, 'org'],
  function: [{ org: TEXT }, { tenant: ({ org }) => org }, 'org'],
};

/** Tenant "a" has the ids 1 and 3, and "b" has 2. Post 3 was once b's, and still refers to its folder. */
async function openSite(source) {
  const [fields, params, key] = SOURCES[source];
  const common = { idType: 'integer', params };
  const registry = registryOf(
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
