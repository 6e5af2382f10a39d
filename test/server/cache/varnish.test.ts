import fc from 'fast-check';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { check } from '../../support/arbitraries.js';
import { clientOf } from '../../support/client.js';
import { databaseWith } from '../../support/databases.js';
import { freePort, listen } from '../../support/listen.js';
import { varnishPath } from '../../support/tools.js';
import { startVarnish } from '../../support/varnish.js';
import { account, libraryRegistry } from './library.js';

const IDS = [1, 2, 3];
const URLS = [
  '/',
  ...['/authors', '/books', '/topics', '/books?embed=author,reviewers', '/books?author=1', '/books?limit=1&sort=name'],
  ...IDS.flatMap((id) => [`/authors/${id}`, `/books/${id}`, `/books/${id}?embed=author`, `/books/${id}/chapters`]),
  ...IDS.flatMap((id) => [`/books/1/chapters/${id}`, `/books/2/chapters/${id}`, `/topics/name${id}`]),
];

const id = fc.constantFrom(...IDS);
const name = id.map((it) => `name${it}`);
const values = (more = {}) => fc.record({ name, public: fc.boolean(), ...more }, { requiredKeys: ['name'] });
const writesTo = (collection, item, body) =>
  fc.oneof(
    fc.tuple(fc.constant('POST'), collection, body),
    fc.tuple(fc.constant('PATCH'), item, body),
    fc.tuple(fc.constant('DELETE'), item),
  );
const under = (collection, last = id) => [collection, fc.tuple(collection, last).map((parts) => parts.join('/'))];
const write = fc.oneof(
  writesTo(...under(fc.constant('/authors')), values()),
  writesTo(
    ...under(fc.constant('/books')),
    values({ author: fc.option(id), reviewers: fc.uniqueArray(id, { maxLength: 2 }) }),
  ),
  writesTo(...under(fc.constantFrom('/books/1/chapters', '/books/2/chapters')), values()),
  writesTo(...under(fc.constant('/topics'), name), values()),
);

describe.runIf(varnishPath)('behind Varnish, with the VCL of the docs', () => {
  let backend, varnish, handler, errors;
  let backendRequests = 0;
  beforeAll(async () => {
    backend = await listen((request, response) => {
      backendRequests++;
      handler.node(request, response);
    });
    varnish = await startVarnish(varnishPath, await freePort(), new URL(backend.origin).port);
  }, 120_000);
  afterAll(async () => {
    await varnish?.close();
    await backend.close();
  });

  /** A new site behind an empty cache, with two authors, two books and a chapter. */
  async function open(options) {
    const registry = libraryRegistry(options);
    errors = [];
    const purge = (tags) => fetch(varnish.origin, { method: 'PURGE', headers: { xkey: tags.join(' ') } });
    const cache = { maxAge: 3600, header: 'xkey', purge };
    handler = createHandler(registry, { account, html: true, index: true, cache, onError: (it) => errors.push(it) });
    for (const at of [1, 2]) {
      await registry.storage('author').save({ name: `Author ${at}`, public: at === 1 });
      await registry.storage('book').save({ name: `Book ${at}`, public: true, author: at, reviewers: [] });
    }
    await registry.storage('chapter').save({ name: 'Chapter', public: true, book: 1 });
    await handler.invalidate('relway');
    return { registry, cached: clientOf(varnish.origin), fresh: clientOf(handler) };
  }

  async function expectAllFresh({ cached, fresh }, accept) {
    const answer = async (call, url) => {
      const { status, text, headers } = await call(url, { headers: { accept } });
      return [url, status, text, headers.link];
    };
    const answers = (call) => Promise.all(URLS.map((url) => answer(call, url)));
    expect(await answers(cached)).toEqual(await answers(fresh));
    expect(errors).toEqual([]);
  }

  test.each(['application/hal+json', 'text/html'])(
    'after any writes, each cached URL equals a fresh answer (%s)',
    async (accept) => {
      let done = 0;
      const property = fc.asyncProperty(fc.array(write, { minLength: 6, maxLength: 12 }), async (writes) => {
        const site = await open();
        await expectAllFresh(site, accept);
        for (const [method, path, body] of writes) {
          if ((await site.cached(`${method} ${path}`, { as: 'editor', body })).status < 300) done++;
          await expectAllFresh(site, accept);
        }
      });
      await check(property, 8);
      expect(done).toBeGreaterThan(20);
    },
    120_000,
  );

  test('a second read does not reach the app, nor does one after a write to something else', async () => {
    const { cached } = await open();
    const urls = ['/books/1', '/books/1/chapters', '/books/2?embed=author', '/authors'];
    for (const url of urls) await cached(url);
    await cached('POST /topics', { as: 'editor', body: { name: 'Other' } });
    const before = backendRequests;
    for (const url of urls) expect((await cached(url)).headers).not.toHaveProperty('xkey');
    expect(backendRequests).toBe(before);
  });

  test('a cache further out, which no purge reaches, is given no lifetime', async () => {
    const { cached } = await open();
    expect((await cached('/books/1')).headers['cache-control']).toBe('public, max-age=0, s-maxage=0');
  });

  test('an account never gets the anonymous copy, nor leaves its own', async () => {
    const { cached } = await open();
    const authorOf = async (as) => (await cached('/books/2', { as })).body._links.author?.href;
    expect([await authorOf('editor'), await authorOf(), await authorOf('editor')]).toEqual([
      '/authors/2',
      undefined,
      '/authors/2',
    ]);
  });

  test("a delete that cascades in the database purges the cascade's rows", async () => {
    const { db } = await databaseWith(
      'sqlite',
      'pragma foreign_keys = on',
      'create table author (id integer primary key, name text, public boolean)',
      'create table topic (id integer primary key, name text, public boolean)',
      `create table book (id integer primary key, name text, public boolean, reviewers text,
        author integer references author on delete cascade)`,
      `create table chapter (id integer primary key, name text, public boolean,
        book integer references book on delete cascade)`,
    );
    const site = await open({ storage: sqlStorage(db) });
    await expectAllFresh(site, 'application/hal+json');
    expect((await site.cached('DELETE /authors/1', { as: 'editor' })).status).toBe(204);
    expect((await site.cached('/books/1/chapters/1')).status).toBe(404);
    await expectAllFresh(site, 'application/hal+json');
  });

  test('a response with thousands of references is served, kept and purged', async () => {
    const { registry, cached } = await open();
    const reviewers = [];
    for (let at = 0; at < 1500; at++) reviewers.push((await registry.storage('author').save({ public: true })).id);
    await registry.storage('book').save({ id: 1, name: 'Much reviewed', public: true, reviewers });
    const count = async () => (await cached('/books/1')).body._links.related.length;
    expect(await count()).toBe(1500);
    const before = backendRequests;
    expect([await count(), backendRequests]).toEqual([1500, before]);
    await cached(`PATCH /authors/${reviewers.at(-1)}`, { as: 'editor', body: { public: false } });
    expect(await count()).toBe(1499);
  });

  test('a purge that came through another proxy is refused', async () => {
    const headers = { xkey: 'relway', 'x-forwarded-for': '192.0.2.1' };
    expect((await fetch(varnish.origin, { method: 'PURGE', headers })).status).toBe(403);
  });
});
