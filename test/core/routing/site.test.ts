import express from 'express';
import { halLinks, linkHeader, linkTags, MemoryStorage, routePattern } from 'relway';
import { describe, expect, onTestFinished, test } from 'vitest';
import { errorOf } from '../../support/errors.js';
import { listen } from '../../support/listen.js';
import { hrefs, registryOf } from '../../support/registry.js';

const text = { type: 'string' };

describe('placeholders in baseUrl', () => {
  const registry = registryOf(
    {
      user: { fields: { tenant: text }, links: { canonical: '/users/{user}' } },
      post: {
        fields: { org: text, slug: text },
        params: { tenant: 'org' },
        links: { canonical: '/posts/{post}', bookmark: '/p/{slug}', collection: '/posts', author: { to: 'user' } },
      },
    },
    { baseUrl: 'https://{tenant}.example.com/api/{version}', defaultHandlers: { storage: MemoryStorage } },
  );
  const entity = { id: '1', org: 'acme', slug: 'hi', author: 'ada' };
  const url = (options) => registry.url('post', 'canonical', { entity, ...options });

  test('are filled from params or the entity, and a URL on no known host is absolute', () => {
    expect(url({ params: { version: 'v2' } })).toBe('https://acme.example.com/api/v2/posts/1');
    expect(url({ params: { tenant: 'acme', version: 'v2' } })).toBe('/api/v2/posts/1');
    expect(url({ baseUrl: 'https://acme.example.com/api/v3' })).toBe('/api/v3/posts/1');
    expect(url({ baseUrl: 'http://localhost:3000/api/v3', absolute: true })).toBe(
      'http://localhost:3000/api/v3/posts/1',
    );
    expect(errorOf(url).message).toContain('{version} has no value');
    expect(registry.links('post')).toContainEqual({
      rel: 'collection',
      href: 'https://{tenant}.example.com/api/{version}/posts',
      templated: true,
    });
  });

  test("reach a reference's target, unless it has its own", () => {
    const params = { tenant: 'acme', version: 'v2' };
    const author = (value, options) =>
      hrefs(registry.links('post', { entity: { ...entity, author: value }, ...options })).author;
    expect(author('ada', { params })).toBe('/api/v2/users/ada');
    expect(author('ada', { params: { version: 'v2' } })).toBe('https://acme.example.com/api/v2/users/ada');
    expect(author({ id: 'bob', tenant: 'globex' }, { params })).toBe('https://globex.example.com/api/v2/users/bob');
  });

  test.each(['evil.com/', 'a.b', 'a@b', 'a:1', 'a#', 'Acme', '-a', 'é', 'a'.repeat(64), 'a\n', 'xn--a'])(
    'never let the value %j change the host',
    (tenant) => expect(errorOf(() => url({ params: { tenant, version: 'v1' } })).code).toBe('INVALID_VALUE'),
  );

  test('are given back by match, from a host that fits', () => {
    expect(registry.match('https://ACME.example.com/api/v2/posts/1').params).toEqual({
      tenant: 'acme',
      version: 'v2',
      post: '1',
    });
    for (const origin of [
      'https://example.com',
      'https://a.b.example.com',
      'http://a.example.com',
      'https://a.example.com.evil.test',
      'https://a.example.com@evil.test',
    ])
      expect(registry.match(`${origin}/api/v2/posts/1`)).toBeUndefined();
    expect(routePattern(registry.match('/api/v2/posts/1').route, 'express')).toBe('/:version/posts/:post');
  });

  test('are held against the entity by resolve', async () => {
    await registry.storage('post').save(entity);
    await registry.storage('post').save({ id: '2', org: 'globex', slug: 'hi' });
    const idAt = async (tenant, path) =>
      (await registry.resolve(`https://${tenant}.example.com/api/v1${path}`))?.entities.post.id;
    expect([await idAt('acme', '/posts/1'), await idAt('globex', '/posts/1')]).toEqual(['1', undefined]);
    expect([await idAt('acme', '/p/hi'), await idAt('globex', '/p/hi')]).toEqual(['1', '2']);
    expect(await registry.resolve('/api/v1/p/hi')).toBeUndefined();
  });

  test.each([
    'https://{host}',
    'https://example.{tld}',
    'https://{a}-{b}.x.com',
    'https://{+a}.x.com',
    'https://x.com:{port}',
    '/{a}/{a}',
    '/{?a}',
    '{scheme}://x.com',
  ])('are refused at start in %s', (baseUrl) =>
    expect(errorOf(() => registryOf({ n: {} }, { baseUrl })).code).toBe('INVALID_OPTION'),
  );
});

describe('languages', () => {
  const product = {
    keys: { language: 'lang' },
    translations: ({ translated = [] }) => translated,
    links: {
      canonical: ['/products/{product}', { template: '/produits/{product}', language: 'fr' }],
      'edit-form': '/products/{product}/edit',
      icon: { template: '/files/{product}.png', route: false },
      replies: '/products/{product}/edit#replies',
    },
  };
  const prefixes = { en: '', fr: 'fr', 'pt-BR': 'br' };
  const domains = { en: 'example.com', fr: 'example.fr', 'pt-BR': 'example.com.br' };
  const open = (places, types = { product }) =>
    registryOf(types, { baseUrl: 'https://example.com', languages: { default: 'en', ...places } });
  const entity = { id: 1, lang: 'fr', translated: ['en'] };

  test("a URL's language is the call's, else the entity's, else the default", () => {
    const { url } = open({ prefixes });
    const options = [{ entity, language: 'pt-BR' }, { entity }, { entity: { id: 1, lang: 'xx' } }];
    expect(options.map((it) => url('product', 'canonical', it))).toEqual([
      '/br/products/1',
      '/fr/produits/1',
      '/products/1',
    ]);
    expect(errorOf(() => url('product', 'canonical', { entity, language: 'fra' })).message).toContain(
      'Did you mean "fr"',
    );
  });

  test('an unrouted link has the prefix only where it points at a route', () => {
    expect(hrefs(open({ prefixes }).links('product', { entity }))).toMatchObject({
      icon: '/files/1.png',
      replies: '/fr/products/1/edit#replies',
    });
  });

  test('match gives the language, and a path belongs to its own', () => {
    const [byPrefix, byDomain] = [open({ prefixes }), open({ domains })];
    expect(byPrefix.match('/br/products/1')).toMatchObject({
      language: 'pt-BR',
      route: { name: 'entity.product.canonical' },
    });
    expect(byPrefix.match('/products/1').language).toBe('en');
    expect(byDomain.match('https://example.fr/products/1/edit').language).toBe('fr');
    expect(byDomain.match('https://example.fr/produits/1').route.name).toBe('entity.product.fr.canonical');
    for (const url of ['/produits/1', '/fr/products/1', '/de/products/1']) expect(byPrefix.match(url)).toBeUndefined();
    for (const url of ['https://example.com/produits/1', 'https://example.de/products/1'])
      expect(byDomain.match(url)).toBeUndefined();
  });

  test("a URL on another language's domain is absolute", () => {
    const { url } = open({ domains });
    expect(url('product', 'canonical', { entity })).toBe('https://example.fr/produits/1');
    expect(url('product', 'canonical', { entity, language: 'en' })).toBe('/products/1');
    expect(url('product', 'canonical', { entity, baseUrl: 'https://example.fr' })).toBe('/produits/1');
  });

  test.each([
    [{ prefixes }, 'https://example.com/fr/produits/1'],
    [{ domains }, 'https://example.fr/produits/1'],
  ])('every translation has the same absolute alternates, in every format', (places, french) => {
    const registry = open(places);
    const english = 'https://example.com/products/1';
    for (const language of ['en', 'fr']) {
      const links = registry.links('product', { entity, language });
      expect(halLinks(links).alternate).toEqual([
        { href: english, hreflang: 'en' },
        { href: french, hreflang: 'fr' },
        { href: english, hreflang: 'x-default' },
      ]);
      expect(linkHeader(links)).toContain(`<${french}>; rel="alternate"; hreflang="fr"`);
      expect(linkTags(links)).toContain(`<link rel="alternate" href="${french}" hreflang="fr">`);
    }
    expect(registry.url('product', 'alternate', { entity, hreflang: 'fr' })).toBe(french);
  });

  test('a prefix cannot take the URL of an entity', () => {
    const { url } = open({ prefixes }, { page: { links: { canonical: '/{page}', collection: '/' } } });
    expect(url('page', 'collection', { language: 'fr' })).toBe('/fr');
    expect(errorOf(() => url('page', 'canonical', { entity: { id: 'fr' } })).code).toBe('NO_ROUND_TRIP');
  });

  test("the route table serves every language from the app's own router", async () => {
    const app = express();
    for (const { name, pattern, language } of open({ prefixes }).routes())
      app.get(pattern, (_, res) => res.json([name, language]));
    const { origin, close } = await listen(app);
    onTestFinished(close);
    expect(await (await fetch(`${origin}/br/products/1/edit`)).json()).toEqual(['entity.product.edit_form', 'pt-BR']);
  });

  test.each([
    [{ prefixes, domains }, /either prefixes or domains/],
    [{ prefixes: { en: 'en', fr: '' } }, /Only the default/],
    [{ prefixes: { en: 'x', fr: 'x' } }, /same prefix/],
    [{ prefixes: { fr: 'fr' } }, /the default "en"/],
    [{ prefixes: { en: '' } }, /no language "fr"/],
    [{ domains: { en: 'example.com', fr: 'example.com' } }, /no host name can tell/],
    [{ domains: { en: 'example.org', fr: 'example.fr' } }, /baseUrl is at/],
  ])('are refused at start as %j', (places, message) => {
    expect(errorOf(() => open(places)).message).toMatch(message);
  });
});
