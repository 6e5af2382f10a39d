import { createRegistry, defineEntityType, present } from 'relway';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FRAMEWORKS, serve } from '../adapters/apps.js';
import { SOURCES } from './sources.js';
import { entityTypesOf, TABLES } from './tables.js';

const hrefs = ({ _links: { curies, canonical, ...links } = {} }) =>
  Object.fromEntries(Object.entries(links).map(([rel, { href }]) => [rel.replace('app:', ''), href]));

/** Answers with `appLinks().send`, on a route of an Express app that is guarded if `guard` names a link. */
async function sent(registry, value, { account, load, guard, path = '/', ...options }) {
  const { appLinks, send, withRoutes } = FRAMEWORKS.express;
  const links = appLinks(registry, { account: () => account, load });
  const respond = ({ request, entity }) => send(links, request, value ?? entity, options);
  const call = await serve({ build: () => withRoutes([['get', path, guard && links.guard(...guard), respond]]) });
  const { status, body } = await call(path);
  expect(status, body.caught).toBe(200);
  return body;
}

const WAYS = {
  present: async (...args) => JSON.parse(JSON.stringify((await present(...args)).body)),
  send: sent,
};

describe.for(Object.entries(SOURCES).filter(([, open]) => open))('rows of %s', ([, open]) => {
  const onQuery = vi.fn();
  const loadMany = vi.fn((type, ids) => orm.find(type, { ids }));
  let orm;
  let registry;
  beforeAll(async () => {
    orm = await open(onQuery);
    registry = createRegistry({ entityTypes: entityTypesOf(orm, loadMany), typeOf: orm.typeOf });
  });
  afterAll(() => orm?.close?.());

  const url = (type, id) => `/${type}s/${(orm.textOf ?? String)(id)}`;
  const linksOf = ({ id, status, authorId, topicId }, account) => ({
    self: url('post', id),
    collection: '/posts',
    topic: url('topic', topicId),
    ...(status === 'draft' && authorId === account && { publish: `${url('post', id)}/publish` }),
    ...(authorId !== null && authorId !== 5 && { author: url('user', authorId) }),
  });
  const loads = () => loadMany.mock.calls.map(([type, ids]) => `${ids.length} of ${type}`).sort();

  describe.for(Object.entries(WAYS))('through %s', ([, answer]) => {
    /** The body for a query's rows, as user 1. Whatever the query, it has no secret, and only `loadMany` may query. */
    async function bodyOf(type, query, { shape = (rows) => rows, ...options } = {}) {
      const rows = await orm.find(type, query);
      const before = JSON.stringify(rows);
      for (const spy of [onQuery, loadMany]) spy.mockClear();
      const body = await answer(registry, shape(rows), { account: 1, ...(orm.isPlain && { type }), ...options });
      expect(onQuery).toHaveBeenCalledTimes(loadMany.mock.calls.length);
      expect(JSON.stringify(body)).not.toMatch(/secret|user[2-5]@/);
      expect(JSON.stringify(rows)).toBe(before);
      // TypeORM writes a lazy relation that is loaded as `__author__`.
      return JSON.parse(JSON.stringify(body).replace(/"__(author|posts)__"/g, '"$1"'));
    }
    const one = (type, id, query, options) =>
      bodyOf(type, { ids: [id], ...query }, { shape: ([it]) => it, ...options });

    test('one row keeps its data, and has the links that its account may follow', async () => {
      const body = await one('post', 1);
      expect(body).toMatchObject({ title: 'Post 1', status: 'draft' });
      expect(hrefs(body)).toEqual(linksOf(TABLES.posts[0], 1));
      expect(hrefs(await one('post', 1, {}, { account: 2 }))).toEqual(linksOf(TABLES.posts[0], 2));
    });

    test('fifty rows cost one load for each type that they refer to', async () => {
      const body = await bodyOf('post', {});
      expect(body.map(hrefs)).toEqual(TABLES.posts.map((row) => linksOf(row, 1)));
      expect(loads()).toEqual(['3 of topic', '5 of user']);
    });

    test('a list may be in an envelope, or empty', async () => {
      const body = await bodyOf('post', { ids: [1, 2] }, { shape: (rows) => ({ rows, count: 2 }) });
      expect([body.count, ...body.rows.map(hrefs)]).toEqual([
        2,
        ...TABLES.posts.slice(0, 2).map((it) => linksOf(it, 1)),
      ]);
      expect(await bodyOf('post', { ids: [99] })).toEqual([]);
    });

    test('a loaded relation has its own links and secrets, and is not loaded again', async () => {
      const body = await bodyOf('post', { relation: 'author' });
      expect(body.map(hrefs)).toEqual(TABLES.posts.map((row) => linksOf(row, 1)));
      expect(body[0].author).toMatchObject({ name: 'User 1', email: 'user1@example.com' });
      expect(body.slice(1, 5).map(({ author }) => [author.name, hrefs(author).self])).toEqual([
        ...[2, 3, 4].map((id) => [`User ${id}`, url('user', id)]),
        ['User 5', undefined],
      ]);
      expect(body[49].author).toBeNull();
      expect(loads()).toEqual(['3 of topic']);
    });

    test('the rows of a to-many relation have links if it is loaded, and are left out if not', async () => {
      const { posts } = await one('user', 1, { relation: 'posts' });
      const expected = TABLES.posts.filter(({ authorId }) => authorId === 1).map((row) => linksOf(row, 1));
      expect(posts.map(hrefs)).toEqual(expect.arrayContaining(expected));
      expect(posts).toHaveLength(10);
      const bare = await one('user', 1);
      expect(bare.posts).toBeUndefined();
      expect(hrefs(bare)).toEqual({ self: url('user', 1), posts: expect.stringMatching(/^\/posts\?author(Id)?=a*1$/) });
    });

    test('HAL embeds a loaded relation', async () => {
      const body = await one('post', 2, { relation: 'author' }, { format: 'hal' });
      expect(body.author).toBeUndefined();
      expect(body._embedded.author).toMatchObject({ name: 'User 2', _links: { self: { href: url('user', 2) } } });
    });

    test('a partial select keeps the links that it has the columns for', async () => {
      const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
      onTestFinished(() => spy.mockRestore());
      const body = await one('post', 1, { select: ['id', 'title', 'token', 'topicId'] });
      expect(body.title).toBe('Post 1');
      expect(hrefs(body)).toEqual({ self: url('post', 1), collection: '/posts', topic: url('topic', 1) });
    });

    test('a partly selected relation loses its secrets', async () => {
      const selectRelated = ['id', 'status', 'email', 'password'];
      const query = { select: ['id', 'status', 'authorId', 'topicId'], relation: 'author', selectRelated };
      const body = await one('post', 2, query);
      expect(hrefs(body)).toEqual(linksOf(TABLES.posts[1], 1));
      expect([body.author.status, hrefs(body.author).self]).toEqual(['open', url('user', 2)]);
    });

    test('a relation that is selected without its id leaves the link to the foreign key', async () => {
      const selectRelated = ['name', 'status', 'email', 'password'];
      const body = await one('post', 2, {
        select: ['id', 'status', 'authorId', 'topicId'],
        relation: 'author',
        selectRelated,
      });
      expect([body.author.name, hrefs(body)]).toEqual(['User 2', linksOf(TABLES.posts[1], 1)]);
    });

    test('a relation of which only the id is selected is loaded for its access check', async () => {
      const query = { select: ['id', 'status', 'authorId', 'topicId'], relation: 'author', selectRelated: ['id'] };
      const body = await bodyOf('post', query);
      expect(body.map(hrefs)).toEqual(TABLES.posts.map((row) => linksOf(row, 1)));
      expect(loads()).toEqual(['3 of topic', '5 of user']);
    });
  });

  test("beside loadMany, load finds a route's entity, and references still take one load for each type", async () => {
    const finder = (type) => vi.fn(async ({ id, _id }) => (await orm.find(type, { ids: [id ?? _id] }))[0]);
    const load = { user: finder('user'), post: finder('post') };
    const user = await sent(registry, undefined, { load, guard: ['user', 'canonical'], path: url('user', 2) });
    expect([user.name, user.password, user.email]).toEqual(['User 2', undefined, undefined]);
    loadMany.mockClear();
    const posts = await sent(registry, await orm.find('post', {}), { load, account: 1, type: 'post' });
    expect(posts.map(hrefs)).toEqual(TABLES.posts.map((row) => linksOf(row, 1)));
    expect(loads()).toEqual(['3 of topic', '5 of user']);
    expect(load.user).toHaveBeenCalledOnce();
  });

  test("with no load, loadMany alone finds a route's entity", async () => {
    const topic = await sent(registry, undefined, {
      guard: ['topic', 'canonical'],
      path: url('topic', 2),
      type: 'topic',
    });
    expect([topic.name, hrefs(topic)]).toEqual(['Topic 2', { self: url('topic', 2) }]);
  });
});

test('a route with no id in its path says what it needs beside loadMany', async () => {
  const handlers = { access: () => true, storage: { loadMany: async () => [] } };
  const type = { id: 'tag', fields: { slug: { type: 'string' } }, links: { canonical: '/tags/{slug}' }, handlers };
  const registry = createRegistry({ entityTypes: [defineEntityType(type)] });
  await expect(sent(registry, undefined, { guard: ['tag', 'canonical'], path: '/tags/a' })).rejects.toThrow(
    'give this type a "load"',
  );
});
