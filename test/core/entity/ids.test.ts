import mongoose from 'mongoose';
import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
import Sqids from 'sqids';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';
import { hrefs, registryOf } from '../../support/registry.js';

const allowAll = { access: { access: () => true } };

describe('a composite id', () => {
  const line = {
    keys: { id: ['orderId', 'sku'] },
    idType: ['integer', 'string'],
    links: { canonical: '/orders/{orderId}/lines/{sku}', collection: '/orders/{orderId}/lines' },
  };
  const entity = { orderId: 7, sku: 'a/b' };

  test('has a placeholder for each part, each with its own type', () => {
    const { url, match, links, routes } = registryOf({ line });
    expect(url('line', 'canonical', { entity })).toBe('/orders/7/lines/a%2Fb');
    expect(match('/orders/7/lines/a%2Fb').params).toEqual({ orderId: '7', sku: 'a/b' });
    expect(match('/orders/x/lines/a')).toBeUndefined();
    expect(routes()[0].constraints).toEqual({ orderId: 'integer' });
    expect(links('line')).toEqual([{ rel: 'collection', href: '/orders/{orderId}/lines', templated: true }]);
  });

  test('has a default canonical link', () => {
    expect(registryOf({ line: { ...line, links: {} } }).url('line', 'canonical', { entity })).toBe(
      '/entity/line/7/a%2Fb',
    );
  });

  test('reaches storage as an object', async () => {
    const asked = [];
    const storage = { load: async (id) => asked.push(id) && id };
    const { resolve } = registryOf({ line: { ...line, handlers: { storage } } });
    expect((await resolve('/orders/7/lines/a%2Fb')).entities).toEqual({ line: entity });
    expect(asked).toEqual([entity]);
  });

  test("is asked about as the call's params name it", async () => {
    const access = ({ entity }) => entity?.sku === 'open';
    const { storage, allowedLinks } = registryOf({ line: { ...line, handlers: { storage: MemoryStorage, access } } });
    for (const sku of ['open', 'shut']) await storage('line').save({ orderId: 7, sku });
    const self = async (sku) =>
      hrefs(await allowedLinks('line', 'me', { entity: { orderId: 7, sku: 'open' }, params: { sku } })).self;
    expect([await self('open'), await self('shut')]).toEqual(['/orders/7/lines/open', undefined]);
  });

  test.each([
    [{ links: { canonical: '/lines/{line}' } }, /cannot hold a composite id. Write \{orderId\} and \{sku\}/],
    [{ links: { canonical: '/lines/{sku}' } }, /only a part of the id/],
    [{ idType: ['integer'] }, /1 types for an id of 2 parts/],
    [{ keys: { id: ['a', 'a'] } }, /different property names/],
    [{ fields: { next: { type: 'reference', target: 'line' } } }, /@LinkTo/],
  ])('is refused at start with %j', (change, message) => {
    expect(errorOf(() => registryOf({ line: { ...line, ...change } })).message).toMatch(message);
  });
});

describe('Mongoose', () => {
  const User = mongoose.model('User', new mongoose.Schema({ name: String }));
  const Post = mongoose.model('Post', new mongoose.Schema({ author: { type: 'ObjectId', ref: 'User' } }));
  const user = defineEntityType({ id: 'user', idType: 'objectid', links: { canonical: '/users/{user}' } });
  const post = defineEntityType({
    id: 'post',
    idType: 'objectid',
    links: { canonical: '/posts/{post}', author: { to: 'user', via: 'author' }, related: '/by/{author}' },
  });
  const typeOf = (object) => object.constructor?.modelName?.toLowerCase();
  const registry = createRegistry({ entityTypes: [user, post], typeOf, defaultHandlers: allowAll });
  const ada = new User({ name: 'Ada' });
  const [bare, populated] = [new Post({ author: ada._id }), new Post({ author: ada })];
  const expected = (doc) => ({ self: `/posts/${doc._id}`, author: `/users/${ada.id}`, related: `/by/${ada.id}` });

  test('documents know their type, populated or not', () => {
    expect(populated.populated('author')).toBeTruthy();
    for (const doc of [bare, populated]) expect(hrefs(registry.links(doc))).toMatchObject(expected(doc));
  });

  test('lean rows give the same links', () => {
    for (const doc of [bare, populated])
      expect(hrefs(registry.links(post, { entity: doc.toObject() }))).toMatchObject(expected(doc));
  });

  test('a populated relation is enough to check access', async () => {
    expect(hrefs(await registry.allowedLinks(populated, 'me')).author).toBe(`/users/${ada.id}`);
    expect(hrefs(await registry.allowedLinks(bare, 'me')).author).toBeUndefined();
  });

  test('only 24 hex digits are an id', () => {
    expect(registry.match(`/users/${ada.id}`).params).toEqual({ user: ada.id });
    expect(registry.match('/users/favicon.ico')).toBeUndefined();
    expect(errorOf(() => registry.url(user, 'canonical', { entity: { _id: 'x' } })).message).toContain('an ObjectId');
  });

  test('a typeOf that names no type is told so', () => {
    const { url } = createRegistry({ entityTypes: [user], typeOf: () => 'usr' });
    expect(errorOf(() => url(ada)).message).toMatch(/typeOf returned "usr".*"user"/);
  });
});

describe('an id with a public form', () => {
  const sqids = new Sqids({ minLength: 6 });
  const idType = { storedAs: 'integer', format: (id) => sqids.encode([id]), parse: (text) => sqids.decode(text)[0] };
  const open = () =>
    registryOf(
      {
        order: { idType, links: { canonical: '/orders/{order}' } },
        note: {
          fields: { about: { type: 'reference', target: 'order', rel: 'up' } },
          links: { canonical: '/orders/{about}/notes/{note}' },
        },
      },
      { defaultHandlers: { ...allowAll, storage: MemoryStorage } },
    );
  const shown = sqids.encode([42]);

  test('shows in every URL, and leads back to the stored id', async () => {
    const registry = open();
    await registry.storage('order').save({ id: 42 });
    const entity = await registry.storage('note').save({ id: 'n', about: 42 });
    const links = hrefs(await registry.allowedLinks('note', 'me', { entity }));
    expect(links).toMatchObject({ self: `/orders/${shown}/notes/n`, up: `/orders/${shown}` });
    expect((await registry.resolve(links.self)).entities).toMatchObject({ about: { id: 42 }, note: { id: 'n' } });
  });

  test('may be passed as the stored id, or as match gave it', () => {
    const { url, match } = open();
    for (const params of [{ order: 42 }, match(`/orders/${shown}`).params])
      expect(url('order', 'canonical', { params })).toBe(`/orders/${shown}`);
  });

  test('has one spelling, though Sqids decodes several', () => {
    const other = new Sqids().encode([42]);
    expect([other === shown, sqids.decode(other)]).toEqual([false, [42]]);
    expect(open().match(`/orders/${other}`)).toBeUndefined();
  });

  test('is refused where its two functions disagree', () => {
    const lossy = { storedAs: 'integer', format: (id) => `n${id % 10}`, parse: (text) => Number(text.slice(1)) };
    const { url } = registryOf({ n: { idType: lossy } });
    expect(url('n', 'canonical', { entity: { id: 3 } })).toBe('/entity/n/n3');
    expect(errorOf(() => url('n', 'canonical', { entity: { id: 13 } })).code).toBe('INVALID_VALUE');
  });

  test('may be a date, and lets two types share a path', () => {
    const day = {
      storedAs: 'datetime',
      format: (at) => at.toISOString().slice(0, 10),
      parse: (text) => new Date(text),
    };
    const prefixed = { storedAs: 'integer', format: (id) => `u_${id}`, parse: (text) => Number(text.slice(2)) };
    const { url, match } = registryOf({
      day: { idType: day, links: { canonical: '/{day}' } },
      user: { idType: prefixed, links: { canonical: '/{user}' } },
    });
    expect(url('day', 'canonical', { entity: { id: new Date('2026-03-04') } })).toBe('/2026-03-04');
    expect(['/2026-03-04', '/u_5', '/2026-3-4'].map((it) => match(it)?.route.entityType)).toEqual([
      'day',
      'user',
      undefined,
    ]);
  });

  test('needs both functions', () => {
    expect(errorOf(() => registryOf({ n: { idType: { storedAs: 'integer', format: String } } })).message).toContain(
      '"parse"',
    );
  });
});
