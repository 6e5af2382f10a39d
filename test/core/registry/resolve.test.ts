import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf } from '../../support/client.js';
import { hrefs, registryOf } from '../../support/registry.js';

const text = { type: 'string' };

describe('the Location of a new entity', () => {
  const create = async (canonical, source, value, field = text) => {
    const errors = [];
    const type = {
      links: { canonical, collection: '/all' },
      params: source && { ticket: source },
      fields: { title: text, [source ? 'data' : 'ticket']: field },
    };
    const registry = registryOf(
      { n: type },
      { defaultHandlers: { storage: MemoryStorage, access: { access: () => true } } },
    );
    const call = clientOf(createHandler(registry, { onError: ({ message }) => errors.push(message) }));
    const response = await call('POST /all', { body: { title: 'Mine', [source ? 'data' : 'ticket']: value } });
    const stored = await registry.storage('n').list({ limit: 9 });
    return { call, response, stored, told: [response.text, ...errors].join() };
  };

  test.each([
    ['a function of the id', '/n/{ticket}', (entity) => `que_${entity.id}`, 'a'],
    ['a function of a field', '/n/{ticket}', (entity) => entity.data.toLowerCase(), 'ABC'],
    ['a path into JSON', '/n/{ticket}', 'data.code', { code: 'a' }, { type: 'json' }],
    ['a number in a JSON field', '/n/{ticket}', undefined, 5, { type: 'json' }],
    ['a list', '/n/{ticket*}', undefined, ['a', 'b'], { ...text, many: true }],
  ])('made of %s answers, or nothing is saved and the error names the placeholder', async (_, ...declaration) => {
    const { call, response, stored, told } = await create(...declaration);
    if (response.status === 201) {
      expect(await call(response.headers.location)).toMatchObject({ status: 200, body: { title: 'Mine' } });
    } else {
      expect([stored, told]).toEqual([[], expect.stringMatching(/ticket/i)]);
      // The storage is empty, so no value can be taken.
      expect(told).not.toMatch(/is taken/);
    }
  });
});

describe('one slug in two bundles, each with a path of its own', () => {
  const rows = [
    { id: '1', kind: 'article', slug: 'about' },
    { id: '2', kind: 'page', slug: 'about' },
  ];
  const page = { template: '/pages/{slug}', bundle: 'page' };
  const open = (canonical, node) =>
    openApi(
      {
        node: {
          keys: { bundle: 'kind' },
          bundles: ['article', 'page'],
          fields: { slug: text },
          links: { canonical, collection: '/all' },
        },
      },
      { node },
    );

  describe.each([
    ['a default and an override', ['/articles/{slug}', page]],
    ['two overrides', ['/node/{node}', { template: '/articles/{slug}', bundle: 'article' }, page]],
    ['a bundle placeholder', '/{bundle}s/{slug}'],
  ])('by %s', (_, canonical) => {
    test.each([
      ['article', rows],
      ['page', rows.map((row, at) => ({ ...row, id: String(2 - at) }))],
    ])('each URL finds its own entity when the %s comes first', async (_, stored) => {
      const { registry, call } = await open(canonical, stored);
      for (const entity of stored) {
        const path = `/${entity.kind}s/about`;
        expect(registry.url('node', 'canonical', { entity })).toBe(path);
        expect((await registry.resolve(path))?.entities.node).toMatchObject(entity);
        expect((await call(path)).body).toMatchObject(entity);
      }
    });

    test('both can be created', async () => {
      const { call } = await open(canonical, []);
      for (const body of rows) {
        const { status, headers } = await call('POST /all', { body });
        expect([status, headers.location]).toEqual([201, `/${body.kind}s/about`]);
      }
    });
  });
});

describe('a link of the type with an operation of your own', () => {
  const open = (links) =>
    openApi(
      {
        user: { links: { canonical: '/users/{user}' } },
        post: {
          links: { canonical: '/posts/{post}', ...links },
          fields: { user: { type: 'reference', target: 'user' } },
          handlers: { access: { access: ({ operation }) => ['view', 'moderate'].includes(operation) } },
        },
      },
      {
        user: [{ id: 'ada' }, { id: 'bob' }, { id: 'new' }],
        post: [
          { id: '1', user: 'ada' },
          { id: '2', user: 'bob' },
        ],
      },
    );

  test('is served if it is a nested collection, also an empty one', async () => {
    const { call } = await open({ collection: { template: '/users/{user}/posts', operation: 'moderate' } });
    expect((await call('/posts/1')).body._links.collection.href).toBe('/users/ada/posts');
    const list = (user) => call(`/users/${user}/posts`, { headers: { accept: 'application/json' } });
    expect(await list('ada')).toMatchObject({ status: 200, body: { items: [{ id: '1' }] } });
    expect(await list('new')).toMatchObject({ status: 200, body: { items: [] } });
  });

  test('is served if it is a nested create form', async () => {
    const { registry, call } = await open({ 'create-form': { template: '/users/{user}/add', operation: 'moderate' } });
    const offered = hrefs(await registry.allowedLinks('post', undefined, { entity: { id: '1', user: 'ada' } }));
    expect((await call(offered['create-form'])).status).toBe(200);
  });
});
