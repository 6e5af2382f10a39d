import { createRegistry, EntityType, Link } from 'relway';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';
import { hrefs, registryOf } from '../../support/registry.js';

const tags = registryOf({ tag: { links: { canonical: '/tags/{tag}', 'add-form': '/tags/add' } } });
const tagUrl = (id, options) => tags.url('tag', 'canonical', { entity: { id }, ...options });

test.each([
  ['red fox', 'red%20fox'],
  ['50%25', '50%2525'],
  ['a+b', 'a%2Bb'],
  ['A/7', 'A%2F7'],
  ['v1.2', 'v1.2'],
  ['a,b', 'a%2Cb'],
  ['日本', '%E6%97%A5%E6%9C%AC'],
  [0, '0'],
  [10n ** 20n, '100000000000000000000'],
  ['__proto__', '__proto__'],
])('the id %s is encoded once and matches back whole', (id, segment) => {
  expect(tagUrl(id)).toBe(`/tags/${segment}`);
  expect(tags.match(tagUrl(id)).params).toEqual({ tag: String(id) });
});

test.each([
  [undefined, 'MISSING_VALUE'],
  [null, 'MISSING_VALUE'],
  ['', 'MISSING_VALUE'],
  ['.', 'INVALID_VALUE'],
  ['..', 'INVALID_VALUE'],
  [Number.NaN, 'INVALID_VALUE'],
  ['\ud800', 'INVALID_VALUE'],
  ['add', 'NO_ROUND_TRIP'],
])('the id %j gives %s, and links leaves it out', (id, code) => {
  expect(errorOf(() => tagUrl(id)).code).toBe(code);
  expect(hrefs(tags.links('tag', { entity: { id } }))).toEqual({ 'create-form': '/tags/add' });
});

test('an id must be of its idType', () => {
  const { url } = registryOf({ n: { idType: 'integer' }, u: { idType: 'uuid' } });
  for (const [type, id] of [
    ['n', 'x'],
    ['n', 1.5],
    ['n', '07'],
    ['n', 2 ** 60],
    ['u', 7],
  ]) {
    expect(errorOf(() => url(type, 'canonical', { entity: { id } })).code).toBe('INVALID_VALUE');
  }
});

test('a query and a fragment stay text', () => {
  expect(tagUrl('a', { query: { q: 'c++', t: [1, 2], no: null }, fragment: 'x y' })).toBe(
    '/tags/a?q=c%2B%2B&t=1&t=2#x%20y',
  );
});

describe('placeholders', () => {
  @EntityType({ id: 'book', idType: 'integer', keys: { id: 'isbn' } })
  class Book {
    isbn = 2;
  }
  @EntityType({ id: 'page', keys: { bundle: 'kind', revision: 'rev' }, bundleEntityType: 'page_type' })
  @Link('canonical', '/books/{book}/pages/{page}')
  @Link('about', '/x/{entity_type}/{id}/{bundle}/{entity_subtype}/{page_type}/{page_revision}/{slug}')
  @Link('up', '/up/{parent}/{shout}', { params: { parent: 'book.isbn', shout: (page) => page.slug.toUpperCase() } })
  @Link('search', '/s/{page}/{term}{?q}')
  @Link('help', '/h/{constructor}/{toString}')
  class Page {
    id = 9;
    book = new Book();
    kind = 'k';
    rev = 3;
    get slug() {
      return 'intro';
    }
  }
  const registry = createRegistry({ entityTypes: [Book, Page] });

  test('each source fills its own, and those with none stay a template', () => {
    expect(hrefs(registry.links(new Page()))).toEqual({
      self: '/books/2/pages/9',
      canonical: '/books/2/pages/9',
      about: '/x/page/9/k/k/k/3/intro',
      up: '/up/2/INTRO',
      search: '/s/9/{term}{?q}',
      help: '/h/{constructor}/{toString}',
    });
  });

  test("the call's params go first", () => {
    expect(registry.url(new Page(), 'canonical', { params: { book: 5 } })).toBe('/books/5/pages/9');
    expect(registry.url(Page, 'search', { params: { page: 1, term: 't', q: 'a&b' } })).toBe('/s/1/t?q=a%26b');
  });

  test("another type's id constrains its placeholder", () => {
    expect(registry.match('/books/two/pages/9')).toBeUndefined();
  });
});

test('a type with no canonical gets one, unless it opts out', () => {
  const registry = registryOf({ a: {}, b: { links: { canonical: false } } });
  expect(registry.routes().map(({ template }) => template)).toEqual(['/entity/a/{a}']);
});

test('links of a type are those that need no entity', () => {
  const links = { canonical: '/n/{n}', collection: '/n{?page}', 'add-form': '/n/add/{bundle}' };
  expect(registryOf({ n: { keys: { bundle: 'type' }, links } }).links('n')).toEqual([
    { rel: 'collection', href: '/n{?page}', templated: true },
    { rel: 'create-form', href: '/n/add/{bundle}', templated: true },
  ]);
});

describe('baseUrl', () => {
  const { url, match } = registryOf(
    { post: { links: { canonical: '/posts/{post}' } } },
    { baseUrl: 'https://example.com/shop/' },
  );
  const entity = { id: 7 };

  test('gives its path always, and its origin on request', () => {
    expect(url('post', 'canonical', { entity })).toBe('/shop/posts/7');
    expect(url('post', 'canonical', { entity, absolute: true })).toBe('https://example.com/shop/posts/7');
    expect(url('post', 'canonical', { entity, absolute: true, baseUrl: 'http://a.test' })).toBe(
      'http://a.test/posts/7',
    );
    expect(errorOf(() => tagUrl('a', { absolute: true })).message).toContain('baseUrl');
  });

  test('match takes only what lies under it', () => {
    expect(match('https://EXAMPLE.com:443/shop/posts/7?x#y').params).toEqual({ post: '7' });
    for (const foreign of [
      'https://other.test/shop/posts/7',
      '//other.test/shop/posts/7',
      '/posts/7',
      '/shopping/posts/7',
    ]) {
      expect(match(foreign)).toBeUndefined();
    }
  });
});

describe('aliases', () => {
  const table = { '/n/1': '/über uns', '/n/2': '/n/3' };
  const processor = {
    outbound: (path) => table[path],
    inbound: (path) => Object.keys(table).find((plain) => table[plain] === path),
  };
  const registry = registryOf({ n: { links: { canonical: '/n/{n}' } } }, { pathProcessors: [processor] });

  test('apply both ways, with the plain path as shortlink', () => {
    const entity = { id: 1 };
    expect(hrefs(registry.links('n', { entity }))).toMatchObject({ canonical: '/%C3%BCber%20uns', shortlink: '/n/1' });
    expect(registry.match('/%C3%BCber%20uns').params).toEqual({ n: '1' });
    expect(registry.url('n', 'canonical', { entity, alias: false })).toBe('/n/1');
    expect(hrefs(registry.links('n', { entity: { id: 4 } }))).not.toHaveProperty('shortlink');
  });

  test("a path that is another entity's alias is refused", () => {
    expect(errorOf(() => registry.url('n', 'canonical', { entity: { id: 3 } })).code).toBe('NO_ROUND_TRIP');
  });
});

describe('relations', () => {
  const links = { 'Edit-Form': '/e/{n}', Outline: '/o/{n}', constructor: '/c/{n}', 'https://x.test/r': '/r/{n}' };
  const rels = (options) =>
    registryOf({ n: { links } }, options)
      .links('n', { entity: { id: 1 } })
      .slice(2)
      .map(({ rel }) => rel);

  test('an IANA name goes out as it is, and any other as a URI', () => {
    expect(rels()).toEqual(['edit-form', 'urn:relway:rel:outline', 'urn:relway:rel:constructor', 'https://x.test/r']);
    expect(rels({ baseUrl: 'https://example.com/shop' })[1]).toBe('https://example.com/shop/rels/outline');
    expect(rels({ relationNamespace: { name: 'x', href: 'https://x.test/doc#{rel}' } })[1]).toBe(
      'https://x.test/doc#outline',
    );
  });

  test('they compare without case', () => {
    expect(registryOf({ n: { links } }).url('n', 'edit-FORM', { params: { n: 1 } })).toBe('/e/1');
  });
});

test('a value cannot turn a link into a script or another origin', () => {
  const registry = registryOf({ n: { links: { related: { template: '{+site}', route: false } } } });
  const related = (site) => hrefs(registry.links('n', { entity: { id: 1, site } })).related;
  expect(['https://a.test/x', 'javascript:alert(1)', '//a.test'].map(related)).toEqual([
    'https://a.test/x',
    undefined,
    undefined,
  ]);
});

test('a value cannot change the origin that a template names', () => {
  const registry = registryOf({ n: { links: { icon: 'https://cdn.test{+path}' } } });
  const icon = (path) => hrefs(registry.links('n', { entity: { id: 1, path } })).icon;
  expect(['/a.png', '@other.test/', '.other.test/'].map(icon)).toEqual([
    'https://cdn.test/a.png',
    undefined,
    undefined,
  ]);
});

test('the filled part of a templated link is checked too', () => {
  const registry = registryOf({
    n: { links: { about: '/f/{n}/t/{lang}', help: '/f/add/t/{x}', related: '/p/{+path}/v/{version}' } },
  });
  expect(hrefs(registry.links('n', { entity: { id: 'add', path: 'a?b/50%' } }))).toMatchObject({
    related: '/p/a%3Fb/50%25/v/{version}',
  });
  expect(hrefs(registry.links('n', { entity: { id: 'add', path: '../a' } }))).not.toHaveProperty('related');
  expect(hrefs(registry.links('n', { entity: { id: 'add' } }))).not.toHaveProperty('about');
});

test("a type's params hold for all its links, unless one has its own", () => {
  const links = {
    canonical: '/p/{project}/t/{task}',
    up: '/p/{project}',
    related: { template: '/r/{project}', params: { project: 'other' } },
  };
  const registry = registryOf({ task: { params: { project: 'projectId' }, links } });
  expect(hrefs(registry.links('task', { entity: { id: 5, projectId: 1, other: 2 } }))).toMatchObject({
    self: '/p/1/t/5',
    up: '/p/1',
    related: '/r/2',
  });
});

test("a row in the wrong place, or a router's syntax in a template, is told how to write it", () => {
  expect(errorOf(() => tags.links('tag', { id: 1 })).message).toContain('{ entity: row }');
  expect(errorOf(() => tags.url('tag', { id: 1 })).message).toContain('{ entity: row }');
  expect(errorOf(() => registryOf({ n: { links: { canonical: '/n/:id' } } })).message).toContain('Write {id}');
});
