import { instanceToPlain } from 'class-transformer';
import mongoose from 'mongoose';
import { createRegistry, defineEntityType, EntityType, MemoryStorage, pageLinks, present, represents } from 'relway';
import { expect, test, vi } from 'vitest';

function blog({ access, ...options } = {}) {
  class User {}
  class Post {}
  EntityType({
    id: 'user',
    handlers: { storage: MemoryStorage },
    fields: { password: { type: 'string', hidden: true } },
    links: { canonical: '/users/{user}' },
  })(User);
  EntityType({
    id: 'post',
    fields: { readers: { type: 'reference', target: 'user', rel: 'reader', many: true } },
    links: {
      canonical: '/posts/{post}',
      publish: { template: '/posts/{post}/publish', methods: ['POST'] },
      author: { to: 'user', via: 'authorId' },
      alternate: ['de', 'fr'].map((hreflang) => ({ template: `/${hreflang}/{post}`, hreflang })),
    },
  })(Post);
  const comment = defineEntityType({ id: 'comment', links: { canonical: '/comments/{comment}' } });
  const modules = access ? [{ id: 'access', access }] : [];
  const registry = createRegistry({ entityTypes: [User, Post, comment], modules, ...options });
  return {
    registry,
    user: (values) => Object.assign(new User(), { password: 'secret', ...values }),
    post: (values) => Object.assign(new Post(), values),
    body: async (value, more) => (await present(registry, value, { rels: ['self'], ...more })).body,
  };
}

const self = (href) => ({ _links: { self: { href } } });

test('entities anywhere in a value gain links, and the rest is as JSON.stringify has it', async () => {
  const { body, user } = blog();
  const ann = Object.freeze(user({ id: 'a', born: new Date(0), gone: undefined }));
  const value = {
    big: 2n ** 64n,
    byName: new Map([['ann', ann]]),
    set: new Set([ann, 1]),
    list: [undefined, () => {}],
  };
  const json = { id: 'a', born: '1970-01-01T00:00:00.000Z', ...self('/users/a') };
  expect(await body(Object.freeze(value))).toStrictEqual({
    big: '18446744073709551616',
    byName: { ann: json },
    set: [json, 1],
    list: [null, null],
  });
  expect([await body(null), await body('text'), await body([])]).toEqual([null, 'text', []]);
  expect(JSON.stringify(await body(JSON.parse('{"__proto__":{"a":1}}')))).toBe('{"__proto__":{"a":1}}');
});

test('links and fields follow the account, also for undeclared columns', async () => {
  const { registry, post } = blog({
    access: {
      access: async ({ operation, account }) => operation === 'view' || account === 'ann',
      fieldAccess: async ({ field, account }) => field !== 'notes' || account === 'ann',
    },
  });
  const seenBy = async (account) => (await present(registry, post({ id: 1, notes: 'n' }), { account })).body;
  expect(await seenBy('ann')).toMatchObject({ notes: 'n', _links: { 'app:publish': { href: '/posts/1/publish' } } });
  expect(JSON.stringify(await seenBy('bob'))).not.toMatch(/notes|publish/);
});

test('toJSON decides the shape, and hides no entity from its links or its rules', async () => {
  const { body, user, post } = blog();
  const [ann, bob] = [user({ id: 'a', name: 'Ann' }), user({ id: 'b', name: 'Bob' })];
  const entity = post({ id: 1, author: ann, readers: [ann, bob] });
  entity.toJSON = () => ({ writer: { ...ann }, readers: [{ name: 'Bob' }, { name: 'Ann', password: 'secret' }] });
  expect(await body(entity)).toEqual({
    writer: { id: 'a', name: 'Ann', ...self('/users/a') },
    readers: [
      { name: 'Bob', ...self('/users/b') },
      { name: 'Ann', ...self('/users/a') },
    ],
    ...self('/posts/1'),
  });
  ann.toJSON = () => ({ attributes: { name: ann.name, password: ann.password } });
  expect(await body(ann)).toEqual({ attributes: { name: 'Ann' }, ...self('/users/a') });
});

test("a serializer's output gets the links of the entities that it was made from", async () => {
  const { body, user, post } = blog();
  const value = { items: [post({ id: 1, author: user({ id: 'a' }) })] };
  const plain = instanceToPlain(value, { excludePrefixes: ['id'] });
  expect(await body({ items: [represents(plain.items[0], value.items[0])] })).toEqual({
    items: [{ author: self('/users/a'), ...self('/posts/1') }],
  });
});

test('an own getter is written, and a lazy relation is never started', async () => {
  const { registry, user, post } = blog();
  const [lazy, then] = [vi.fn(), vi.fn()];
  const entity = post({ id: 1, authorId: 'a', query: { then }, __editor__: user({ id: 'e' }) });
  Object.defineProperty(Object.getPrototypeOf(entity), 'author', { get: lazy });
  Object.defineProperty(entity, 'score', { get: () => 5, enumerable: true });
  const { body } = await present(registry, entity);
  expect(body).toMatchObject({ score: 5, __editor__: self('/users/e'), _links: { author: { href: '/users/a' } } });
  expect([lazy.mock.calls, then.mock.calls, body.query]).toEqual([[], [], undefined]);
});

test('a cycle ends in an id and a self link, and an entity that is merely shared is written out each time', async () => {
  const { body, user, post } = blog();
  const ann = user({ id: 'a', name: 'Ann' });
  const posts = [1, 2].map((id) => post({ id, title: 'T', author: ann }));
  expect((await body(posts)).map(({ author }) => author.name)).toEqual(['Ann', 'Ann']);
  ann.posts = posts;
  const [first, second] = await body(posts);
  expect(first.author.posts[0]).toEqual({ id: 1, ...self('/posts/1') });
  expect([second.title, second.author.name]).toEqual(['T', 'Ann']);
});

test('entities that all refer to each other give a body of bounded size', async () => {
  const { body, user } = blog();
  const users = Array.from({ length: 20 }, (_, id) => user({ id }));
  for (const each of users) each.friends = users;
  expect(JSON.stringify(await body(users)).match(/"id"/g).length).toBeLessThan(2 * 20 ** 3);
});

test('type and nested name plain rows, alone, in a list and in an envelope', async () => {
  const { body } = blog();
  const row = { id: 1, meta: { id: 9 }, comments: [{ id: 2, by: { id: 'a', password: 'secret' } }] };
  const options = { type: 'post', nested: { comments: 'comment', 'comments.by': 'user' } };
  const comments = [{ id: 2, by: { id: 'a', ...self('/users/a') }, ...self('/comments/2') }];
  const json = { id: 1, meta: { id: 9 }, comments, ...self('/posts/1') };
  expect([await body(row, options), await body([row], options)]).toEqual([json, [json]]);
  expect(await body({ items: [row], total: 1 }, options)).toEqual({ items: [json], total: 1 });
  expect(await body({ found: [{ id: 1 }] }, { nested: { found: 'post' } })).toEqual({
    found: [{ id: 1, ...self('/posts/1') }],
  });
});

test('Mongoose documents work through typeOf, and lean ones through type, populated or not', async () => {
  const { body } = blog({ typeOf: (it) => it.constructor?.modelName });
  const { Schema } = mongoose;
  const odm = new mongoose.Mongoose();
  const User = odm.model('user', new Schema({ password: String, tags: { type: Map, of: String } }));
  const Post = odm.model('post', new Schema({ readers: [{ type: Schema.Types.ObjectId, ref: 'user' }] }));
  const ann = new User({ password: 'secret', tags: { a: 'b' } });
  const post = new Post({ readers: [ann] });
  const readers = [{ _id: ann.id, tags: { a: 'b' }, ...self(`/users/${ann.id}`) }];
  expect(await body(post)).toEqual({ _id: post.id, readers, ...self(`/posts/${post.id}`) });
  expect(await body(post.toObject({ virtuals: true }), { type: 'post' })).toMatchObject({ readers });
  expect((await body(new Post({ readers: [ann._id] }))).readers).toEqual([ann.id]);
});

test.each([
  ['keeps members', undefined],
  [
    'renames members',
    (_, { _id, author, readers, ...rest }) => ({ id: _id, writer: author, seenBy: readers, ...rest }),
  ],
  ['wraps members', (_, { _id, ...attributes }) => ({ id: _id, attributes })],
])(
  'populated Mongoose documents lose their hidden fields wherever they are, with a toJSON that %s',
  async (_, transform) => {
    const { body } = blog({ typeOf: (it) => it.constructor?.modelName });
    const [odm, ref] = [new mongoose.Mongoose(), { type: mongoose.Schema.Types.ObjectId, ref: 'user' }];
    const model = (name, paths) => odm.model(name, new mongoose.Schema(paths, { toJSON: { transform } }));
    const User = model('user', { name: String, password: String });
    const Post = model('post', { author: ref, readers: [ref], meta: { editor: ref }, comments: [{ by: ref }] });
    const users = [...'abcde'].map((name) => new User({ name, password: 'secret' }));
    const [author, editor, by, ...readers] = users;
    const text = JSON.stringify(await body(new Post({ author, readers, meta: { editor }, comments: [{ by }] })));
    expect(text).not.toContain('secret');
    for (const { id } of users) expect(text).toContain(`"self":{"href":"/users/${id}"}`);
  },
);

test('an object that toJSON makes up is not taken for the related entity of the same name', async () => {
  const { body, post, user } = blog();
  const counts = { author: { posts: 3 }, readers: [{ days: 2 }] };
  const entity = post({ id: 1, author: user({ id: 'a' }), readers: [user({ id: 'b' })], toJSON: () => ({ counts }) });
  expect((await body(entity)).counts).toEqual(counts);
});

test('Mongoose documents that are populated with each other end in a stub', async () => {
  const { body } = blog({ typeOf: (it) => it.constructor?.modelName });
  const friend = { type: mongoose.Schema.Types.ObjectId, ref: 'user' };
  const User = new mongoose.Mongoose().model('user', new mongoose.Schema({ password: String, friend }));
  const [ann, bob] = [new User({ password: 'secret' }), new User({ password: 'secret' })];
  [ann.friend, bob.friend] = [bob, ann];
  const json = await body(ann);
  expect(json.friend.friend).toMatchObject(self(`/users/${ann.id}`));
  expect(JSON.stringify(json)).not.toContain('secret');
});

test('hidden fields are lost in a map of rows, and in an entity that a toJSON returns', async () => {
  const { body, user } = blog();
  const json = { id: 'a', ...self('/users/a') };
  expect(await body(new Map([['x', { id: 'a', password: 'secret' }]]), { type: 'user' })).toEqual({ x: json });
  expect(await body({ toJSON: () => user({ id: 'a' }) })).toEqual(json);
});

test('a bare list keeps its shape, with its links in the header and one declaration of curies', async () => {
  const { registry, post } = blog();
  const [list, links] = [[post({ id: 1 }), post({ id: 2 })], pageLinks('/posts', { next: 'x' })];
  const { body, headers } = await present(registry, list, { links });
  expect(body.map(({ id }) => id)).toEqual([1, 2]);
  expect(headers).toEqual({ link: '</posts>; rel="first", </posts?cursor=x>; rel="next"' });
  expect(JSON.stringify(body).match(/curies/g)).toHaveLength(1);
  const wrapped = (await present(registry, { items: list }, { links })).body;
  expect(Object.keys(wrapped._links)).toEqual(['first', 'next', 'curies']);
  expect(JSON.stringify(wrapped.items)).not.toContain('curies');
});

test('the header has alternates, and no part of a list', async () => {
  const { registry, post } = blog();
  const { body, headers } = await present(registry, post({ id: 1, readers: ['a'] }));
  expect(body._links['app:reader']).toEqual([{ href: '/users/a' }]);
  expect(headers.link).toContain('</fr/1>; rel="alternate"; hreflang="fr"');
  expect(headers.link).not.toContain('/users/a');
});

test('rels, itemRels and the options of links apply', async () => {
  const { body, user, post } = blog();
  const options = { rels: ['publish'], itemRels: ['self'], baseUrl: 'https://example.com/v1', absolute: true };
  const json = await body(post({ id: 1, author: user({ id: 'a' }) }), options);
  expect(Object.keys(json._links)).toEqual(['app:publish', 'curies']);
  expect(json.author).toEqual({ id: 'a', ...self('https://example.com/v1/users/a') });
});

test("on one tenant's host, an entity of another has no links", async () => {
  const { body, user } = blog({ baseUrl: 'https://{tenant}.example.com', access: () => true });
  const users = ['acme', 'other'].map((tenant) => user({ id: 'a', tenant }));
  const json = await body(users, { baseUrl: 'https://acme.example.com' });
  expect(json.map(({ _links }) => _links)).toEqual([{ self: { href: '/users/a' } }, {}]);
});

test('HAL embeds items and nested entities under their rels', async () => {
  const { registry, body, user, post } = blog();
  const json = await body([post({ id: 1, tags: [], readers: [user({ id: 'a' })] })], { format: 'hal' });
  const item = {
    id: 1,
    tags: [],
    ...self('/posts/1'),
    _embedded: { 'app:reader': [{ id: 'a', ...self('/users/a') }] },
  };
  expect(json).toEqual({ _links: { curies: [expect.objectContaining({ name: 'app' })] }, _embedded: { item: [item] } });
  expect(await present(registry, { items: [], total: 0 }, { format: 'hal' })).toEqual({
    body: { total: 0, _embedded: { items: [] } },
    headers: { 'content-type': 'application/hal+json' },
  });
});

test('100 entities with references cost one load of their targets', async () => {
  const { registry, user, post } = blog({ access: async () => true });
  const storage = registry.storage('user');
  for (const id of ['0', '1', '2']) await storage.save(user({ id }));
  const [load, loadMany] = [vi.spyOn(storage, 'load'), vi.spyOn(storage, 'loadMany')];
  const posts = Array.from({ length: 100 }, (_, id) => post({ id, authorId: `${id % 3}`, readers: ['2'] }));
  const { body } = await present(registry, posts);
  expect(body[97]._links.author).toEqual({ href: '/users/1' });
  expect([load.mock.calls.length, loadMany.mock.calls.length]).toEqual([0, 1]);
});

const loop = {};
loop.inner = [loop];

test.each([
  [Promise.resolve([]), {}, /Await it/],
  [loop, {}, /contain each other/],
  [{ found: [{ id: 1 }] }, { type: 'post' }, /nested: \{ found: 'post' \}/],
  [[], { type: 'psot' }, /Did you mean "post"/],
  [[], { nested: { a: 'usr' } }, /Did you mean "user"/],
  [[], { rels: ['publsh'] }, /Did you mean "publish"/],
  [[], { acount: 1 }, /Did you mean "account"/],
  [[], { format: 'xml' }, /Use 'json' or 'hal'/],
  [[], { links: [{}] }, /no link/],
])('a mistake is refused with its fix (%#)', async (value, options, message) => {
  await expect(present(blog().registry, value, options)).rejects.toThrow(message);
});

test('a link that is not wanted costs no load and no question', async () => {
  const access = vi.fn(() => true);
  const { registry, post, body } = blog({ access });
  const loadMany = vi.spyOn(registry.storage('user'), 'loadMany');
  await body([post({ id: 1, authorId: 'a', readers: ['b'] })]);
  expect([access.mock.calls.map(([{ operation }]) => operation), loadMany.mock.calls]).toEqual([['view'], []]);
});
