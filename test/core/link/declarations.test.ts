import { createRegistry, EntityType, halLinks, Link, linkHeader } from 'relway';
import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { attempt } from '../../support/outcome.js';
import { hrefs, registryOf } from '../../support/registry.js';

describe('several links of one rel', () => {
  const alternates = (links) => links.filter(({ rel }) => rel === 'alternate');
  const BOTH = [
    { rel: 'alternate', href: '/de/n/1', hreflang: 'de' },
    { rel: 'alternate', href: '/fr/n/1', hreflang: 'fr' },
  ];

  test('all go out, in every format', async () => {
    const alternate = ['de', 'fr'].map((hreflang) => ({ template: `/${hreflang}/n/{n}`, hreflang }));
    const registry = registryOf({ n: { links: { alternate }, handlers: { access: { access: () => true } } } });
    const options = { entity: { id: 1 } };
    const links = registry.links('n', options);
    expect(alternates(links)).toMatchObject(BOTH);
    expect(alternates(await registry.allowedLinks('n', undefined, options))).toMatchObject(BOTH);
    expect(halLinks(links).alternate).toMatchObject(BOTH.map(({ href, hreflang }) => ({ href, hreflang })));
    expect(linkHeader(links)).toMatch(/<\/de\/n\/1>[^<]*hreflang="?de.*<\/fr\/n\/1>[^<]*hreflang="?fr/);
    expect(BOTH.map(({ href }) => registry.match(href)?.params)).toEqual([{ n: '1' }, { n: '1' }]);
  });

  test('may be written as decorators', () => {
    @EntityType({ id: 'n' })
    @Link('alternate', '/de/n/{n}', { hreflang: 'de' })
    @Link('alternate', '/fr/n/{n}', { hreflang: 'fr' })
    class Note {
      id = 1;
    }
    expect(alternates(createRegistry({ entityTypes: [Note] }).links(new Note()))).toMatchObject(BOTH);
  });

  test.each([
    ['type', 'text/csv', 'application/pdf'],
    ['name', 'short', 'long'],
  ])('may differ in their %s', (option, ...values) => {
    const alternate = values.map((value, at) => ({ template: `/n/{n}/form${at}`, [option]: value }));
    const links = registryOf({ n: { links: { alternate } } }).links('n', { entity: { id: 1 } });
    expect(alternates(links).map((link) => link[option])).toEqual(values);
  });
});

describe('an unrouted link that is no path', () => {
  const entity = { id: 1, owner: 'ada', repo: 'engine', scheme: 'https' };
  const open = (template) =>
    registryOf({ n: { links: { related: { template, route: false } } } }, { baseUrl: 'https://site.test/app' });

  test.each([false, true])('is kept whole if it is an scp address (absolute: %s)', (absolute) => {
    const { url, links } = open('git@example.com:{owner}/{repo}.git');
    expect(url('n', 'related', { entity, absolute })).toBe('git@example.com:ada/engine.git');
    expect(hrefs(links('n', { entity, absolute })).related).toBe('git@example.com:ada/engine.git');
  });

  test('is kept whole or refused if its scheme is a placeholder', () => {
    const { value } = attempt(() => open('{scheme}://example.com/{repo}').url('n', 'related', { entity }));
    expect(value).toBeOneOf(['https://example.com/engine', undefined]);
  });

  test('still gets the base if it only lacks its first slash', () => {
    expect(open('repos/{repo}').url('n', 'related', { entity })).toBe('/app/repos/engine');
  });
});

describe("a placeholder that only the caller fills, in the URL of a reference's target", () => {
  const open = () =>
    openApi(
      {
        user: { links: { canonical: '/{version}/users/{user}' } },
        chat: {
          links: { canonical: '/{version}/chats/{chat}' },
          fields: { author: { type: 'reference', target: 'user', rel: 'author' } },
        },
      },
      { user: [{ id: '1' }], chat: [{ id: '5', author: '1' }] },
    );
  const entity = { id: '5', author: '1' };

  test("is filled from the call's params", async () => {
    const { url, links, allowedLinks } = (await open()).registry;
    const options = { entity, params: { version: 'v2' } };
    expect(hrefs(links('chat', options)).author).toBe('/v2/users/1');
    expect(hrefs(await allowedLinks('chat', undefined, options)).author).toBe('/v2/users/1');
    expect(url('chat', 'author', options)).toBe('/v2/users/1');
  });

  test("is filled from the request's path, also in an embedded entity", async () => {
    const { _links, _embedded } = (await (await open()).call('/v2/chats/5?embed=author')).body;
    expect([_links.author?.href, _embedded?.author?._links?.self?.href]).toEqual(['/v2/users/1', '/v2/users/1']);
  });

  test("does not let the call's params replace the target's own id", async () => {
    const { links } = (await open()).registry;
    expect(hrefs(links('chat', { entity, params: { version: 'v2', user: '9', id: '9' } })).author).toBe('/v2/users/1');
  });
});
