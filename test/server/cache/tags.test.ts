import express from 'express';
import session from 'express-session';
import Fastify from 'fastify';
import { createRegistry, EntityType, MemoryStorage, present, RelwayError } from 'relway';
import { relwayFastify } from 'relway/fastify';
import { Component } from 'relway/html';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../../clients/blog.js';
import { clientOf } from '../../support/client.js';
import { databaseWith } from '../../support/databases.js';
import { account, libraryRegistry, TYPES } from './library.js';

const SHARED = 'public, max-age=0, s-maxage=60';
const PRIVATE = 'private, no-cache';

async function open({ cache, options, ...registryOptions } = {}) {
  const registry = libraryRegistry(registryOptions);
  const [purges, errors] = [[], []];
  const handler = createHandler(registry, {
    account,
    html: true,
    cache: { maxAge: 60, header: 'xkey', purge: (tags) => void purges.push(tags), ...cache },
    onError: (error) => errors.push(error),
    ...options,
  });
  await registry.storage('author').save({ name: 'Private', public: false });
  await registry.storage('book').save({ name: 'Book', public: true, author: 1, reviewers: [7] });
  const call = clientOf(handler);
  const tagsOf = async (url, init) => (await call(url, init)).headers.xkey?.split(' ').sort();
  return { registry, handler, call, tagsOf, purges, errors };
}

/** Gives books a link "extra" with this controller. */
const withController = (handle, link = {}) => ({
  types: {
    book: {
      ...TYPES.book,
      links: { ...TYPES.book.links, extra: { template: '/books/{book}/extra', operation: 'view', ...link } },
      handlers: { 'controller.extra': handle },
    },
  },
});

describe('the tags of a response', () => {
  test('name the entity, and references that were denied or absent', async () => {
    const { tagsOf } = await open();
    expect(await tagsOf('/books/1')).toEqual(['author', 'author:1', 'author:7', 'book', 'book:1', 'relway']);
  });

  test('of a list name no row, so they tell nothing of those that are hidden', async () => {
    const { tagsOf } = await open();
    expect(await tagsOf('/authors')).toEqual(['author', 'author_list', 'relway']);
  });

  test('name the list if another entity could take the URL, as only a canonical one is kept unique', async () => {
    const book = {
      ...TYPES.book,
      links: { ...TYPES.book.links, named: { template: '/named/{name}', operation: 'view' } },
    };
    const handlers = { 'controller.named': ({ entity }) => entity };
    const { registry, tagsOf } = await open({ types: { book: { ...book, handlers } } });
    await registry.storage('topic').save({ name: 'Topic' });
    expect(await tagsOf('/named/Book')).toContain('book_list');
    expect(await tagsOf('/topics/Topic')).toEqual(['relway', 'topic', 'topic:1']);
  });

  test('of an empty nested list name the list and its parent', async () => {
    const { tagsOf } = await open();
    expect(await tagsOf('/books/1/chapters')).toEqual(expect.arrayContaining(['book:1', 'chapter_list']));
  });

  test('are on a 304 too, and on no error', async () => {
    const { call, tagsOf } = await open();
    expect([await tagsOf('/authors/1'), await tagsOf('/authors/2')]).toEqual([undefined, undefined]);
    const { etag, xkey } = (await call('/books/1')).headers;
    expect(await call('/books/1', { headers: { 'if-none-match': etag } })).toMatchObject({
      status: 304,
      headers: { xkey, 'cache-control': SHARED },
    });
  });

  test('name the relations that an ORM loaded with the entity', async () => {
    class Team {}
    class Player {}
    EntityType({ id: 'team', idType: 'integer', links: { canonical: '/teams/{team}' } })(Team);
    const links = { canonical: { template: '/{slug}/players/{player}', params: { slug: 'team.slug' } } };
    EntityType({ id: 'player', idType: 'integer', links })(Player);
    const player = Object.assign(new Player(), { id: 1, team: Object.assign(new Team(), { id: 5, slug: 'reds' }) });
    const defaultHandlers = { storage: { load: async () => player }, access: () => true };
    const handler = createHandler(createRegistry({ entityTypes: [Team, Player], defaultHandlers }), {
      cache: { maxAge: 60, header: 'xkey', purge() {} },
    });
    expect((await clientOf(handler)('/reds/players/1')).headers.xkey).toContain('team:5');
  });

  test.each(['a b,c', 'é\r\n', '\u{1F600}'.repeat(40), 'x'.repeat(250)])(
    'stay one safe tag for the id %j',
    async (id) => {
      const note = { links: { canonical: '/notes/{note}' }, fields: { name: { type: 'string' } } };
      const { registry, call, purges } = await open({ types: { note }, cache: { header: 'Cache-Tag' } });
      const url = registry.url('note', 'canonical', { entity: await registry.storage('note').save({ id }) });
      const tags = (await call(url)).headers['cache-tag'].split(',');
      expect(tags).toEqual(['relway', 'note', expect.stringMatching(/^note:[\w%.-]{1,100}$/)]);
      await call(`DELETE ${url}`, { as: 'editor' });
      expect(purges).toEqual([[tags[2], 'note_list']]);
    },
  );
});

describe("the app's own code", () => {
  test('adds tags from access handlers and controllers, and what it reads from storage is tagged', async () => {
    const access = { access: ({ cache }) => cache?.addTag('a'), fieldAccess: ({ cache }) => cache?.addTag('b c') };
    const handle = async ({ cache, registry, entity }) => {
      cache.addTag('author', { entity: { id: 9 } });
      await registry.storage('topic').list();
      await registry.storage('chapter').load('no number');
      return entity;
    };
    const { tagsOf, errors } = await open({ ...withController(handle), modules: [{ id: 'rules', access }] });
    expect(await tagsOf('/books/1/extra')).toEqual(expect.arrayContaining(['a', 'b%20c', 'author:9', 'topic_list']));
    expect(errors).toEqual([]);
  });

  test.each([
    ['allowedLinks', ({ registry, entity }) => registry.allowedLinks('book', undefined, { entity })],
    ['a type handle', ({ registry, entity }) => registry.of('book').allowedLinks(entity, undefined)],
    ['present', ({ registry, entity }) => present(registry, entity, { type: 'book' })],
    ['resolve', ({ registry }) => registry.resolve('/authors/7')],
    ['can', ({ registry }) => registry.can('author', 'view', undefined, { entity: { id: 7 } })],
  ])('is tagged with what it reads through %s', async (_, read) => {
    const { tagsOf } = await open(withController(async (context) => Response.json([await read(context)])));
    expect(await tagsOf('/books/1/extra')).toContain('author:7');
  });

  test("keeps its own Cache-Control, but cannot make an account's response public", async () => {
    const own = 'Public, max-age=60, s-maxage=600, immutable';
    const handle = ({ request, cache }) => {
      if (request.url.endsWith('?live')) cache.forbid();
      return new Response('', { headers: { 'cache-control': own } });
    };
    const { call } = await open(withController(handle));
    const answers = [call('/books/1/extra'), call('/books/1/extra', { as: 'editor' }), call('/books/1/extra?live')];
    const unshared = 'private, max-age=60, immutable';
    expect((await Promise.all(answers)).map((it) => it.headers['cache-control'])).toEqual([own, unshared, unshared]);
  });

  test('adds tags from a component, or forbids caching there', async () => {
    class Footer {
      render(_, { cache }) {
        if (isLive) cache.forbid();
        else cache.addTag('weather');
        return '';
      }
    }
    let isLive = false;
    Component({ id: 'footer', replaces: true, props: [] })(Footer);
    const { tagsOf } = await open({ modules: [{ id: 'theme', plugins: [Footer] }] });
    const asPage = { headers: { accept: 'text/html' } };
    expect(await tagsOf('/books/1', asPage)).toContain('weather');
    isLive = true;
    expect(await tagsOf('/books/1', asPage)).toBeUndefined();
  });

  test.each([
    ['forbids it', ({ cache }) => cache.forbid() ?? {}],
    ['sets a cookie', () => new Response('', { headers: { 'set-cookie': 'a=1' } })],
    ['sets a tag header with no room for more', () => new Response('', { headers: { xkey: 'a'.repeat(7990) } })],
    ['fails', () => Promise.reject(new Error('Down'))],
    [
      'adds more tags than fit',
      ({ cache }) => ({ all: Array.from({ length: 2000 }, (_, n) => cache.addTag(`t${n}`)) }),
    ],
  ])('keeps a response private if it %s', async (_, handle) => {
    const { headers } = await (await open(withController(handle))).call('/books/1/extra');
    expect(headers['cache-control']).toMatch(/^private/);
    expect(headers.xkey ?? '').not.toContain('relway');
  });

  test('makes the response vary by the headers that it reads', async () => {
    const options = { account: ({ headers }) => headers.get('X-Api-Key') };
    const handle = ({ request }) => ({ language: request.headers.get('accept-language') });
    const { call } = await open({ ...withController(handle), options });
    expect((await call('/books/1/extra')).headers).toMatchObject({
      'cache-control': SHARED,
      vary: 'x-api-key, accept-language, Accept, Authorization, Cookie',
    });
    expect((await call('/books/1', { headers: { 'x-api-key': 'key' } })).headers['cache-control']).toBe(PRIVATE);
  });
});

describe('a response stays private', () => {
  test.each([{ authorization: 'Bearer editor' }, { authorization: 'Bearer wrong' }, { cookie: 'a=1' }])(
    'for a request with %j',
    async (sent) => {
      const { headers } = await (await open()).call('/books/1', { headers: sent });
      expect([headers['cache-control'], headers.xkey]).toEqual([PRIVATE, undefined]);
    },
  );

  test('without the option, and handlers are given no cache', async () => {
    const access = vi.fn();
    const { call } = await open({ options: { cache: undefined }, modules: [{ id: 'spy', access }] });
    expect((await call('/books/1')).headers['cache-control']).toBe(PRIVATE);
    expect(access.mock.calls[0][0]).not.toHaveProperty('cache');
  });

  test('if what it read was purged while it was being made', async () => {
    const handle = async ({ entity }) => site.handler.invalidate(entity).then(() => entity);
    const site = await open(withController(handle));
    expect((await site.call('/books/1/extra')).headers['cache-control']).toBe(PRIVATE);
  });

  test.each([
    ['no cookie', (_request, _response, next) => next(), SHARED],
    ['a cookie', (_request, response, next) => response.cookie('a', '1') && next(), PRIVATE],
    ['no-store', (_request, response, next) => response.set('cache-control', 'no-store') && next(), 'no-store'],
    ['a session', session({ secret: 'test', resave: false, saveUninitialized: true }), PRIVATE],
  ])('in Express, if middleware sets a cookie or forbids storing: %s', async (_, middleware, expected) => {
    const { handler } = await open();
    const { headers } = await clientOf(await serve(express().use(middleware, handler.node)))('/books/1');
    expect([headers['cache-control'], 'xkey' in headers]).toEqual([expected, expected === SHARED]);
  });

  test('in Fastify, if a hook sets a cookie or forbids storing', async () => {
    const app = Fastify().addHook('onSend', async ({ query }, reply) => {
      if (query.session) reply.header('set-cookie', 'a=1');
    });
    app.addHook('onRequest', async ({ query }, reply) => {
      if (query.preview) reply.header('cache-control', 'private');
    });
    app.register(relwayFastify, { handler: (await open()).handler });
    onTestFinished(() => app.close());
    const call = clientOf(await app.listen({ host: '127.0.0.1', port: 0 }));
    expect((await call('/books/1')).headers['cache-control']).toBe(SHARED);
    expect((await call('/books/1?preview=1')).headers['cache-control']).toBe(PRIVATE);
    expect((await call('/books/1?session=1')).headers['cache-control']).toBe(PRIVATE);
  });
});

describe('a purge', () => {
  const patch = (call, name) => call('PATCH /books/1', { as: 'editor', body: { name } });

  test('comes after the commit, and before the answer', async () => {
    let seen;
    const purge = async (tags) => (seen = [tags, (await site.registry.storage('book').load(1)).name]);
    const site = await open({ cache: { purge } });
    await patch(site.call, 'New');
    expect(seen).toEqual([['book:1', 'book_list'], 'New']);
  });

  test('is not made for a write that was refused or changed nothing', async () => {
    const { call, purges } = await open();
    const statuses = [await patch(call, 5), await patch(call, 'Book'), await call('DELETE /books/1')];
    expect([statuses.map((it) => it.status), purges]).toEqual([[422, 200, 403], []]);
  });

  test('is made if storage was lost during the write, which may have been committed', async () => {
    class Flaky extends MemoryStorage {
      async save(entity, options) {
        const saved = await super.save(entity, options);
        if (entity.name === 'Lost') throw new RelwayError('STORAGE_UNAVAILABLE', 'The connection was reset.');
        return saved;
      }
    }
    const { call, purges } = await open({ storage: Flaky });
    expect([(await patch(call, 'Lost')).status, purges]).toEqual([503, [['book:1', 'book_list']]]);
  });

  test.each([
    ['throws', () => Promise.reject(new Error('No route.'))],
    ['is refused', () => new Response('', { status: 403 })],
  ])('that %s goes to onError, and the write stands', async (_, purge) => {
    const { call, errors, handler } = await open({ cache: { purge } });
    expect(await patch(call, 'New')).toMatchObject({ status: 200, body: { name: 'New' } });
    await handler.invalidate('weather');
    expect(errors).toMatchObject([
      { code: 'PURGE_FAILED', message: expect.stringContaining('book:1 book_list') },
      { code: 'PURGE_FAILED', message: expect.stringContaining('weather') },
    ]);
  });

  test('that never ends is given up', async () => {
    const { handler, errors } = await open({ cache: { purge: () => new Promise(() => {}) } });
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    await Promise.all([handler.invalidate('weather'), vi.runAllTimersAsync()]);
    expect(errors).toMatchObject([{ code: 'PURGE_FAILED' }]);
  });

  test("follows a controller's write: its own entity, and what it saved through storage", async () => {
    const handle = async ({ registry }) => ({ id: (await registry.storage('topic').save({ name: 'New' })).id });
    const { call, purges } = await open(withController(handle, { methods: ['POST'] }));
    await call('POST /books/1/extra', { as: 'editor' });
    expect(purges).toEqual([['topic:1', 'topic_list', 'book:1', 'book_list']]);
  });

  const post = async (handle, options) => {
    const site = await open({ ...withController(handle, { methods: ['POST'] }), ...options });
    await site.call('POST /books/1/extra', { as: 'editor' });
    return site;
  };

  test('follows a controller that leaves the answer to the app', async () => {
    expect((await post(() => undefined)).purges).toEqual([['book:1', 'book_list']]);
  });

  test('follows a write that a controller makes after its answer', async () => {
    let topics;
    const { purges } = await post(({ registry }) => {
      topics = registry.storage('topic');
      return {};
    });
    await topics.save({ name: 'Late' });
    expect(purges.at(-1)).toEqual(['topic:1', 'topic_list']);
  });

  test("takes the whole type after a call to a storage handler's own method", async () => {
    class Counting extends MemoryStorage {
      async countView() {}
    }
    const handle = async ({ registry }) => ({ views: await registry.storage('topic').countView() });
    expect((await post(handle, { storage: Counting })).purges).toEqual([['topic', 'book:1', 'book_list']]);
  });

  test('takes the whole type after a bulk write, as caches limit the tags in one purge', async () => {
    const { purges } = await post(async ({ registry }) => {
      for (let at = 0; at < 1000; at++) await registry.storage('topic').save({ name: `t${at}` });
      return {};
    });
    expect(purges).toEqual([['topic', 'book:1', 'book_list']]);
  });

  test('follows a delete that cascades to rows whose parent is a plain column', async () => {
    const chapter = { ...TYPES.chapter, fields: { book: { type: 'integer' } } };
    const { db } = await databaseWith(
      'sqlite',
      'pragma foreign_keys = on',
      'create table author (id integer primary key, name text, public boolean)',
      'create table book (id integer primary key, name text, public boolean, reviewers text, author integer)',
      'create table chapter (id integer primary key, book integer references book on delete cascade)',
    );
    const types = { chapter: { ...chapter, keys: {} } };
    const { registry, call, purges } = await open({ types, storage: sqlStorage(db) });
    await registry.storage('chapter').save({ book: 1 });
    await call('DELETE /books/1', { as: 'editor' });
    expect(purges).toEqual([['book:1', 'book_list', 'chapter']]);
  });

  test('of very many types is sent in parts', async () => {
    const ids = Array.from({ length: 40 }, (_, at) => `t${at}`);
    const handle = async ({ registry }) => ({ all: await Promise.all(ids.map((id) => registry.storage(id).save({}))) });
    const { types } = withController(handle, { methods: ['POST'] });
    const { purges } = await post(handle, { types: { ...types, ...Object.fromEntries(ids.map((id) => [id, {}])) } });
    expect([purges.map((tags) => tags.length), purges.flat()]).toEqual([
      [30, 11],
      [...ids, 'book'],
    ]);
  });

  test('by invalidate takes an entity, a row, a type or a tag', async () => {
    const { handler, registry, purges } = await open();
    const { invalidate } = handler;
    await invalidate(await registry.storage('book').load(1));
    await invalidate('book', { entity: { id: '2' } });
    await invalidate('book');
    await invalidate('my tag');
    expect(purges).toEqual([['book:1', 'book_list'], ['book:2', 'book_list'], ['book'], ['my%20tag']]);
    await expect(invalidate({ id: 1 })).rejects.toThrow(/has no entity type/);
    await expect(invalidate(undefined)).rejects.toThrow(/needs one entity, entity type or tag/);
    await expect(invalidate('bok', { entity: { id: 1 } })).rejects.toThrow(/Did you mean "book"/);
  });
});

test.each([
  [{ maxAge: 0 }, /"cache.maxAge" must be a whole number of seconds/],
  [{ header: 'X-Tags' }, /one of xkey, Surrogate-Key, Cache-Tag/],
  [{ purge: undefined }, /"cache.purge" must be a function/],
  [{ maxage: 5 }, /Did you mean "maxAge"/],
])('the option %j is refused', async (cache, message) => {
  await expect(open({ cache })).rejects.toThrow(message);
});
