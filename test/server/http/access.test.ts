import fc from 'fast-check';
import LinkHeader from 'http-link-header';
import { defineModule, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { check } from '../../support/arbitraries.js';
import { clientOf, pointers } from '../../support/client.js';
import { hrefs, registryOf } from '../../support/registry.js';
import { openSite } from '../../support/site.js';

test('a link is offered if and only if following it is permitted', async () => {
  const role = fc.constantFrom(undefined, 'author', 'admin');
  const node = fc.record({
    type: fc.constantFrom('article', 'page'),
    published: fc.boolean(),
    author: fc.constantFrom(1, 2, null),
  });
  const counts = { 200: 0, 403: 0 };
  await check(
    fc.asyncProperty(role, node, fc.constantFrom(1, 2), async (as, values, commenter) => {
      const { registry, call } = await openSite();
      await registry.storage('node').save({ nid: 9, title: 'old', ...values });
      const entities = [
        await registry.storage('node').save({ nid: 9, title: 'new', tags: [1], ...values }),
        await registry.storage('comment').save({ node: 9, subject: 's', author: commenter }),
        await registry.storage('user').load(commenter),
        await registry.storage('term').load(1),
      ];
      const account = as && { id: as === 'admin' ? 1 : 2, role: as };
      for (const entity of entities.reverse()) {
        const offered = (await registry.allowedLinks(entity, account)).map(({ href }) => href);
        // "replies" points at another type's route, and is offered only beside a node that may be viewed.
        const isInReach = ({ rel }) => rel !== 'replies' || offered.includes(registry.url(entity));
        for (const { href } of registry.links(entity).filter(isInReach)) {
          const { status } = await call(href, { as });
          expect([href, status]).toEqual([href, offered.includes(href) ? 200 : 403]);
          counts[status]++;
        }
        const self = registry.url(entity);
        const { status, body, headers } = await call(self, {
          as,
          headers: { accept: 'application/prs.hal-forms+json' },
        });
        if (status === 200) {
          const { curies: _, ...links } = body._links;
          expect(
            new Set(
              Object.values(links)
                .flat()
                .map(({ href }) => href),
            ),
          ).toEqual(new Set(offered));
          expect(offered).toEqual(expect.arrayContaining(LinkHeader.parse(headers.link).refs.map(({ uri }) => uri)));
        }
        expect((await call(`PATCH ${self}`, { as, body: {} })).status).toBe(body._templates?.edit ? 200 : 403);
        const refused = await call(`DELETE ${self}`, { as, headers: { 'if-match': '"stale"' } });
        expect(refused.status).toBe(body._templates?.delete ? 412 : 403);
      }
    }),
    40,
  );
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(200);
});

describe('decisions', () => {
  const links = {
    canonical: '/n/{n}',
    about: '/n/{n}/about',
    'edit-form': '/n/{n}/edit',
    publish: { template: '/n/{n}/go', operation: 'publish' },
  };
  const allowed = async (access, ...hooks) => {
    const modules = hooks.map((hook, at) => defineModule({ id: `m${at}`, access: hook }));
    const registry = registryOf({ n: { links, handlers: access ? { access: { access } } : {} } }, { modules });
    return Object.keys(hrefs(await registry.allowedLinks('n', 'me', { entity: { id: 1 } })));
  };

  test('any false denies, any true allows, and silence denies', async () => {
    const answers = fc.array(fc.tuple(fc.constantFrom(true, false, undefined, 'yes'), fc.boolean()), { maxLength: 4 });
    await check(
      fc.asyncProperty(answers, async (given) => {
        const voters = given.map(
          ([answer, late]) =>
            () =>
              late ? Promise.resolve(answer) : answer,
        );
        const said = given.map(([answer]) => answer);
        expect((await allowed(...voters)).length).toBe(said.includes(true) && !said.includes(false) ? 5 : 0);
      }),
    );
  });

  test('each operation is asked once', async () => {
    const asked = [];
    expect(await allowed(({ operation }) => asked.push(operation) && operation === 'publish')).toEqual(['app:publish']);
    expect(asked).toEqual(['view', 'update', 'publish']);
  });
});

test('a nested entity resolves only under its own parent', async () => {
  const { registry, call } = await openSite();
  expect((await registry.resolve('/node/1/comments/1')).entities).toMatchObject({
    node: { nid: 1 },
    comment: { cid: 1 },
  });
  expect(await registry.resolve('/node/2/comments/1')).toBeUndefined();
  expect([(await call('/node/2/comments/1')).status, (await call('/node/9/comments')).status]).toEqual([404, 404]);
  expect((await call('/node/2/comments')).body._embedded.item).toEqual([]);
});

describe('fields', () => {
  test('hidden, undeclared and forbidden ones are not sent, accepted or probed', async () => {
    const { registry, call } = await openSite();
    const users = registry.storage('user');
    await users.save({ ...(await users.load(2)), passwordHash: 'hash' });
    expect((await call('/user/2', { as: 'admin' })).text).not.toMatch(/hash/i);
    expect((await call('/node/1?embed=author')).text).not.toContain('example.com');
    expect((await call('/user/2', { as: 'author' })).body.email).toBe('author@example.com');
    for (const request of ['/user?NAME=x', '/user?sort=NAME', '/user?embed=NAME']) {
      const answer = async (name) =>
        (await call(request.replace('NAME', name), { as: 'admin' })).text.replaceAll(name, '');
      expect(await answer('passwordHash')).toBe(await answer('passwordHush'));
    }
    expect(pointers(await call('PATCH /user/2', { as: 'admin', body: { passwordHash: 'hash' } }))).toEqual([
      422,
      '#/passwordHash',
    ]);
    await call('PUT /user/2', { as: 'author', body: { name: 'renamed' } });
    expect(await users.load(2)).toMatchObject({ name: 'renamed', role: 'author', email: null, passwordHash: 'hash' });
  });

  test('one that may be seen but not changed is tolerated only while it is unchanged', async () => {
    const { call } = await openSite();
    expect((await call('PATCH /user/2', { as: 'author', body: { role: 'author' } })).status).toBe(200);
    expect(pointers(await call('PATCH /user/2', { as: 'author', body: { role: 'admin' } }))).toEqual([403, '#/role']);
  });

  test('one that is forbidden on some rows tells nothing of those through a filter, a sort or a write', async () => {
    const access = {
      access: () => true,
      fieldAccess: ({ field, entity }) => (field === 'pay' && entity?.id === 'b' ? false : undefined),
    };
    const registry = registryOf({
      n: {
        links: { collection: '/n' },
        fields: { pay: { type: 'integer' } },
        handlers: { access, storage: MemoryStorage },
      },
    });
    for (const id of 'ab') await registry.storage('n').save({ id, pay: 5 });
    const call = clientOf(createHandler(registry), { accept: 'application/json' });
    expect((await call('/n')).body.items).toEqual([{ id: 'a', pay: 5 }, { id: 'b' }]);
    for (const query of ['pay=5', 'sort=pay'])
      expect((await call(`/n?${query}`)).body.items).toEqual([{ id: 'a', pay: 5 }]);
    for (const pay of [5, 6]) expect((await call('PATCH /entity/n/b', { body: { pay } })).status).toBe(403);
  });
});

test('the right to write gives none to read', async () => {
  const access = { access: ({ operation }) => operation !== 'view' };
  const n = {
    links: { collection: '/n', 'edit-form': '/n/{n}/edit' },
    fields: { a: { type: 'string' } },
    handlers: { access, storage: MemoryStorage },
  };
  const call = clientOf(createHandler(registryOf({ n })));
  expect(await call('POST /n', { body: { id: 'x', a: 'secret' } })).toMatchObject({
    status: 201,
    text: '',
    headers: { location: '/entity/n/x' },
  });
  expect(await call('PATCH /entity/n/x', { body: {} })).toMatchObject({ status: 204, text: '' });
  expect((await call('/n/x/edit')).text).not.toContain('secret');
});

describe('a value that the user may not see', () => {
  const fields = { email: { type: 'string' }, token: { type: 'string', hidden: true }, name: { type: 'string' } };
  const rows = { n: [{ id: '1', email: 'secret', token: 'secret', name: 'open' }] };
  const access = { access: () => true, fieldAccess: ({ field }) => field !== 'email' };

  test('is in no link', async () => {
    const links = { mail: 'mailto:{email}', reset: '/reset/{n}/{token}', search: '/s/{n}?q={name}' };
    const { text, headers } = await (await openApi({ n: { links, fields, handlers: { access } } }, rows)).call(
      '/entity/n/1',
    );
    expect([/secret/.test(text + headers.link), headers.link]).toEqual([false, expect.stringContaining('/s/1?q=open')]);
  });

  test("is not in a controller's result, however the entity is wrapped", async () => {
    class Page {
      constructor(readonly rows) {}
    }
    const handlers = {
      access,
      'controller.bare': ({ entity }) => entity,
      'controller.wrapped': async ({ registry }) => ({ page: new Page(await registry.storage('n').list()) }),
    };
    const { call } = await openApi({ n: { links: { bare: '/a/{n}', wrapped: '/b/{n}' }, fields, handlers } }, rows);
    for (const path of ['/a/1', '/b/1']) expect((await call(path)).text).toMatch(/"id":"1","name":"open"\}/);
  });
});

test("seeing an entity anywhere needs its canonical link's operation", async () => {
  const links = { canonical: { template: '/n/{n}', operation: 'profile' }, collection: '/n' };
  const { call } = await openApi(
    { n: { links, handlers: { access: { access: ({ operation }) => operation !== 'profile' } } } },
    { n: [{ id: '1' }] },
  );
  expect((await call('/n')).body._embedded.item).toEqual([]);
});

test("an edit form on canonical's path opens for those who may only update, and its tag guards a write", async () => {
  const n = {
    links: { canonical: '/n/{n}', 'edit-form': '/n/{n}' },
    handlers: { access: { access: ({ operation }) => operation === 'update' } },
  };
  const { call } = await openApi({ n }, { n: [{ id: '1' }] });
  const { status, headers } = await call('/n/1');
  expect([status, (await call('PATCH /n/1', { body: {}, headers: { 'if-match': headers.etag } })).status]).toEqual([
    200, 204,
  ]);
});

test('can gives the decision that links get, from a handler that is a plain function', async () => {
  function access({ operation, entity, account }) {
    return operation === 'view' || entity.owner === account;
  }
  const registry = registryOf({ n: { links: { delete: '/n/{n}/delete' }, handlers: { access } } });
  const entity = { id: 1, owner: 'me' };
  for (const account of ['me', 'you']) {
    const isOffered = 'app:delete' in hrefs(await registry.allowedLinks('n', account, { entity }));
    expect([isOffered, await registry.can('n', 'delete', account, { entity })]).toEqual([
      account === 'me',
      account === 'me',
    ]);
  }
});

test('a controller does not run where its entity cannot be loaded to be judged', async () => {
  const handlers = { access: ({ entity }) => !entity?.secret, 'controller.canonical': () => ({ ran: true }) };
  const errors = [];
  const call = clientOf(
    createHandler(registryOf({ n: { handlers } }), { onError: ({ message }) => errors.push(message) }),
  );
  expect([(await call('/entity/n/1')).status, errors]).toEqual([
    500,
    [expect.stringContaining('no handler "storage"')],
  ]);
});

describe('a link to an entity that may not be viewed is not offered', () => {
  const links = {
    canonical: '/p/{p}',
    'edit-form': '/p/{p}/edit',
    related: '/p/{p}/edit',
    up: { template: '/p/{p}', params: { p: 'parent' } },
    prev: { template: '/p/{parent}#top', operation: 'view' },
    first: 'https://e.test/p/{parent}',
  };
  const open = () =>
    openApi(
      {
        p: {
          links,
          fields: { parent: { type: 'reference', target: 'p' } },
          handlers: { access: ({ operation, entity }) => operation === 'view' && entity?.id !== 'closed' },
        },
      },
      { p: [{ id: 'closed' }, { id: 'a', parent: 'closed' }, { id: 'b', parent: 'a' }] },
      { baseUrl: 'https://e.test' },
    );

  test("where it lands on another link's route", async () => {
    const { call } = await open();
    expect(Object.keys((await call('/p/a')).body._links)).toEqual(['self', 'canonical']);
    expect(Object.keys((await call('/p/b')).body._links)).toEqual(['self', 'canonical', 'up', 'prev', 'first']);
  });

  test('where a row in the params is all there is to judge', async () => {
    const { allowedLinks } = registryOf({ p: { handlers: { access: ({ entity }) => !entity?.closed } } });
    const count = async (p) => (await allowedLinks('p', undefined, { params: { p } })).length;
    expect([await count({ id: 'a' }), await count({ id: 'a', closed: true }), await count('a')]).toEqual([2, 0, 0]);
  });

  test("where the call's params name it", async () => {
    const { registry } = await open();
    const selfOf = async (p, entity) =>
      hrefs(await registry.allowedLinks('p', undefined, { params: { p }, entity })).self;
    expect([
      await selfOf('a'),
      await selfOf('closed'),
      await selfOf('closed', { id: 'a' }),
      await selfOf('gone'),
    ]).toEqual(['/p/a', undefined, undefined, undefined]);
  });
});
