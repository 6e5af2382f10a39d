import Fastify from 'fastify';
import { routePattern } from 'relway';
import { describe, expect, test } from 'vitest';
import { attempt } from '../../support/outcome.js';
import { registryOf } from '../../support/registry.js';

const UUID = '0f8fad5b-d9cb-469f-a165-70867728950e';

describe("the id's type decides where a segment splits", () => {
  test.each([
    ['/s/{slug}-{story}', 'integer', 23, 'my-great-story', '/s/my-great-story-23'],
    ['/s/{slug}-{story}', 'integer', 23, 'top-10', '/s/top-10-23'],
    ['/s/{story}-{slug}', 'integer', 23, '10-great-stories', '/s/23-10-great-stories'],
    ['/s/{story}-{slug}', 'uuid', UUID, 'my-great-story', `/s/${UUID}-my-great-story`],
    ['/s/{slug}-{story}', 'uuid', UUID, 'my-great-story', `/s/my-great-story-${UUID}`],
    ['/s/{slug}.{story}.html', 'integer', 23, 'v1.2', '/s/v1.2.23.html'],
  ])('%s with the %s %s and the slug %s', (canonical, idType, id, slug, path) => {
    const { url, match } = registryOf({ story: { idType, links: { canonical } } });
    expect(url('story', 'canonical', { entity: { id, slug } })).toBe(path);
    expect(match(path).params).toEqual({ story: String(id), slug });
  });
});

describe('fixed text matches when a client has percent-encoded it', () => {
  test.each([
    ["/Customers('{c}')", '/Customers(%27A%27)', 'A'],
    ["/Customers('{c}')", '/Customers%28%27A%27%29', 'A'],
    ["/Customers('{c}')", "/Customers('O%27Brien')", "O'Brien"],
    ['/jobs/{c}:cancel', '/jobs/A%3Acancel', 'A'],
    ['/jobs/{c}:cancel', '/jobs/A%3acancel', 'A'],
    ['/@{c}', '/%40A', 'A'],
  ])('%s matches %s', (canonical, path, c) => {
    expect(registryOf({ c: { links: { canonical } } }).match(path)?.params).toEqual({ c });
  });

  test('but an id that holds such text keeps its URL', () => {
    const { url, match } = registryOf({ c: { links: { canonical: '/jobs/{c}', cancel: '/jobs/{c}:cancel' } } });
    const path = url('c', 'canonical', { entity: { id: 'A:cancel' } });
    expect(match(path)).toMatchObject({ route: { rel: 'canonical' }, params: { c: 'A:cancel' } });
  });

  test.each([
    ['/café', '/caf%c3%a9/n/1'],
    ['/~ada', '/%7Eada/n/1'],
  ])('the baseUrl %s matches %s', (baseUrl, path) => {
    expect(registryOf({ n: { links: { canonical: '/n/{n}' } } }, { baseUrl }).match(path)?.params).toEqual({ n: '1' });
  });
});

describe('a path with an optional part, beside the path without it', () => {
  const optional = ['related', '/a{/x}'];
  const plain = ['about', '/a'];

  test.each([
    ['first', [optional, plain]],
    ['last', [plain, optional]],
  ])('lists GET once, so Fastify takes the table (declared %s)', async (_, links) => {
    const { routes } = registryOf({ n: { links: { canonical: false, ...Object.fromEntries(links) } } });
    const app = Fastify();
    for (const route of routes())
      for (const method of route.methods)
        app.route({ method, url: routePattern(route, 'fastify'), handler: () => 'ok' });
    const statuses = await Promise.all(['/a', '/a/1'].map(async (path) => (await app.inject(path)).statusCode));
    expect(statuses).toEqual([200, 200]);
  });
});

test('paths that differ only in a trailing slash list GET once, or are refused', () => {
  const { value, error } = attempt(() => registryOf({ n: { links: { canonical: false, about: '/a', help: '/a/' } } }));
  if (error) expect(error.problems).toMatchObject([{ code: 'ROUTE_CONFLICT' }]);
  else expect(value.routes().flatMap(({ methods }) => methods)).toEqual(['GET']);
});

test.each(['/f/{x}', '/f/{x}.json', '/f/{+x}', '/f{/x*}'])('a stray percent sign is no match for %s', (about) => {
  expect(registryOf({ n: { links: { about } } }).match('/f/50%.json')).toBeUndefined();
});
