import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { registryOf } from '../../support/registry.js';

const TEXT = { type: 'string' };
const FIELDS = { slug: TEXT, kind: TEXT, org: TEXT, author: { type: 'reference', target: 'user' } };
const ROWS = [
  { id: 1, slug: 'hello', kind: 'news', org: 'acme', author: 1 },
  { id: 2, slug: 'secret', kind: 'page', org: 'acme', author: 1 },
  { id: 3, slug: 'about', kind: 'page', org: 'other', author: 1 },
  { id: 4, slug: 'twin', kind: 'news', org: 'acme', author: 1 },
  { id: 5, slug: 'twin', kind: 'news', org: 'acme', author: 1 },
];
const handlers = { storage: MemoryStorage, access: { access: ({ entity }) => entity?.slug !== 'secret' } };

const typesOf = (links, type) => ({
  user: { idType: 'integer', handlers },
  post: { idType: 'integer', fields: FIELDS, handlers, links: { canonical: '/posts/{post}', ...links }, ...type },
});

async function open(links, { type, options, server } = {}) {
  const registry = registryOf(typesOf(links, type), options);
  await registry.storage('user').save({ id: 1 });
  for (const row of ROWS) await registry.storage('post').save({ ...row });
  return { registry, call: clientOf(createHandler(registry, { html: true, ...server })) };
}

const moved = (template, former, more) => ({ template, formerly: [former], ...more });
const canonical = (...given) => ({ canonical: moved(...given) });
const SLUG = { decorative: ['slug'] };
const BUNDLES = { type: { keys: { bundle: 'kind' }, bundles: ['news', 'page'] } };
const LANGUAGES = { options: { languages: { default: 'en', prefixes: { en: '', fr: 'fr' } } } };
const COMPOSITE = { type: { keys: { id: ['org', 'id'] }, idType: ['string', 'integer'] } };
const alias = (from, to) => (path) => (path === from ? to : undefined);
const ALIASES = {
  options: { pathProcessors: [{ outbound: alias('/posts/1', '/hi'), inbound: alias('/hi', '/posts/1') }] },
};
const withForm = (form) => ({ canonical: [moved('/posts/{post}', '/old/{slug}'), form] });

test.each([
  ['a slug to an id', canonical('/posts/{post}', '/posts/{slug}'), '/posts/hello?a=1&a=2', '/posts/1?a=1&a=2'],
  ['an id to a slug', canonical('/p/{slug}', '/posts/{post}'), '/posts/1', '/p/hello'],
  ['a stale slug', canonical('/p/{post}/{slug}', '/old/{slug}/{id}', SLUG), '/old/was/1', '/p/1/hello'],
  ['a slug that is gone', canonical('/p/{post}', '/old/{post}/{slug}', SLUG), '/old/1/was', '/p/1'],
  ['a slug that now adorns', canonical('/p/{post}/{slug}', '/old/{slug}{?page}', SLUG), '/old/hello', '/p/1/hello'],
  ['an id in the query', canonical('/posts/{post}', '/show.php?id={id}'), '/show.php?x=y&id=1', '/posts/1?x=y'],
  ['an id to the query', canonical('/show?id={id}', '/old/{id}'), '/old/1?id=3&x', '/show?id=1&x'],
  ['an optional parameter', canonical('/posts/{post}', '/old/{id}{?page}'), '/old/1?page=2', '/posts/1?page=2'],
  ['a parent', canonical('/u/{author}/p/{post}', '/old/{id}'), '/old/1', '/u/1/p/1'],
  ['a list', { collection: moved('/posts{?t}', '/old{?t}') }, '/old?t=a&t=b', '/posts?t=a&t=b'],
  ['a path to the query', { collection: moved('/posts{?page}', '/old/{page}') }, '/old/2', '/posts?page=2'],
  ['a form', { 'edit-form': moved('/posts/{post}/edit', '/edit/{id}') }, '/edit/1', '/posts/1/edit'],
  ['a composite id', canonical('/p/{org}/{id}', '/old/{id}/{org}'), '/old/1/acme', '/p/acme/1', COMPOSITE],
  ['a language', canonical('/posts/{post}', '/old/{id}'), '/fr/old/1', '/fr/posts/1', LANGUAGES],
  ['an alias', canonical('/posts/{post}', '/old/{id}'), '/old/1', '/hi', ALIASES],
  ['a bundle', withForm({ template: '/pages/{post}', bundle: 'page' }), '/old/about', '/pages/3', BUNDLES],
  ['a variant', withForm(moved('/admin/{post}', '/manage/{id}', { variant: 'admin' })), '/manage/1', '/admin/1'],
  [
    'a tenant',
    canonical('/p/{post}', '/old/{slug}'),
    '/acme/old/hello',
    '/acme/p/1',
    { options: { baseUrl: '/{org}' } },
  ],
])('redirects %s', async (_, links, from, to, setup) => {
  const { registry, call } = await open(links, setup);
  expect(registry.match(from).route.movedTo).toBeDefined();
  expect((await registry.resolve(from)).redirect).toBe(to);
  for (const accept of ['application/json', 'text/html'])
    expect(await call(from, { headers: { accept } })).toMatchObject({ status: 308, headers: { location: to } });
  expect(registry.match(to).route.movedTo).toBeUndefined();
});

test("a language's host leads to that language's path", async () => {
  const languages = { default: 'en', domains: { en: 'https://a.test', fr: 'https://fr.a.test' } };
  const { registry } = await open(withForm({ template: '/billets/{post}', language: 'fr' }), {
    options: { languages },
  });
  expect((await registry.resolve('https://fr.a.test/old/hello')).redirect).toBe('https://fr.a.test/billets/1');
});

test('an action redirects in any state, and its former URL is never offered', async () => {
  const publish = moved('/posts/{post}/publish', '/go/{id}', { methods: ['POST'], when: { kind: 'page' } });
  const type = { handlers: { ...handlers, 'controller.publish': { POST: () => ({}) } } };
  const { registry, call } = await open({ publish }, { type });
  expect(await call('POST /go/1')).toMatchObject({ status: 308, headers: { location: '/posts/1/publish' } });
  expect(registry.links('post', { entity: ROWS[2] }).map(({ href }) => href)).toEqual([
    '/posts/3',
    '/posts/3',
    '/posts/3/publish',
  ]);
});

test("a denied, an ambiguous and another tenant's entity get the answer for a missing one", async () => {
  const server = { cache: { maxAge: 60, header: 'xkey', purge() {} } };
  const { call } = await open(canonical('/p/{post}', '/old/{slug}'), { options: { baseUrl: '/{org}' }, server });
  const missing = await call('/acme/old/nothing');
  expect(missing.status).toBe(404);
  for (const slug of ['secret', 'twin', 'about']) expect(await call(`/acme/old/${slug}`)).toEqual(missing);
});

test("a list's redirect does not tell whether its parent exists", async () => {
  const { call } = await open({ collection: moved('/u/{author}/posts', '/by/{author}') });
  expect((await call('/by/9')).headers.location).toBe('/u/9/posts');
});

test('a shared redirect is purged when another entity may have taken its slug', async () => {
  const purged = [];
  const server = { cache: { maxAge: 60, header: 'xkey', purge: (tags) => void purged.push(...tags) } };
  const { call } = await open(canonical('/posts/{post}', '/old/{slug}'), { server });
  const tags = (await call('/old/hello')).headers.xkey.split(' ');
  await call('PATCH /posts/3', { body: { slug: 'hello' } });
  expect(tags.filter((tag) => purged.includes(tag))).not.toEqual([]);
});

describe('at start', () => {
  test.each([
    [canonical('/posts/{post}', '/posts/{post}'), 'shares URLs'],
    [canonical('/posts/{slug}', '/posts/{id}'), 'shares URLs'],
    [canonical('/p/{slug}/{id}', '/p/old/{id}'), 'shares URLs'],
    [canonical('/show?id={id}', '/show?id={id}'), 'shares URLs'],
    [{ collection: moved('/posts{?page}', '/posts?page={page}') }, 'shares URLs'],
    [canonical('/posts/{post}', '/entity/user/{id}'), 'is also that of'],
    [canonical('/posts/{post}', '/old'), 'cannot find its entity'],
    [canonical('/posts/{post}', '/old/{slgu}'), 'cannot find its entity'],
    [canonical('/posts/{post}', '/old/{kind}'), 'cannot find its entity', BUNDLES.type],
    [{ collection: moved('/u/{author}/posts', '/old') }, 'has no value for {author}'],
    [canonical('/posts/{post}', 'https://old.test/{id}'), 'is no path'],
    [canonical('/posts/{post}', '/old/{id'), 'the former template /old/{id'],
  ])('%j is refused: %s', (links, message, type) => {
    expect(() => registryOf(typesOf(links, type))).toThrow(message);
  });

  test('a query may tell a former template from a live one', () => {
    const { match } = registryOf(typesOf({ ...canonical('/posts/{post}', '/posts?id={id}'), collection: '/posts' }));
    expect(['/posts?id=1', '/posts'].map((url) => match(url).route.rel)).toEqual(['canonical', 'collection']);
  });
});
