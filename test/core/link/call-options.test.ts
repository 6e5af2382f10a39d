import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';
import { outcomeOf } from '../../support/outcome.js';
import { hrefs, registryOf } from '../../support/registry.js';

const entity = { id: 1 };
const open = (options) =>
  registryOf(
    { n: { links: { canonical: '/n/{n}', collection: '/n{?offset}', search: '/search/{lang}{?offset}' } } },
    options,
  );

/** The value of a call, or "told" if it was refused or warned of. */
async function valueOrTold(action) {
  const { value, error, warnings } = await outcomeOf(action);
  return error || warnings.length > 0 ? 'told' : value;
}

describe('a param that fills nothing', () => {
  test('beside an unfilled placeholder is warned of, and the URL is still given', async () => {
    const { value, warnings } = await outcomeOf(() => open().url('n', 'collection', { params: { ofset: 20 } }));
    expect(value).toBe('/n');
    expect(warnings).toMatchObject([{ code: 'RELWAY_UNUSED_PARAM', message: expect.stringContaining('ofset') }]);
    expect(warnings[0].message).toContain('offset');
  });

  test('is warned of once for each link and name', async () => {
    const { url } = registryOf({ m: { links: { collection: '/m{?offset}', search: '/m/search{?offset}' } } });
    const { warnings } = await outcomeOf(() => {
      for (const rel of ['collection', 'search', 'collection', 'search'])
        for (const name of ['ofset', 'offest']) url('m', rel, { params: { [name]: 20 } });
    });
    expect(warnings.map(({ code }) => code)).toEqual(Array(4).fill('RELWAY_UNUSED_PARAM'));
  });

  test('is no fault where every placeholder is filled', async () => {
    const params = { offset: 20, spare: 1 };
    expect(await outcomeOf(() => open().url('n', 'collection', { params }))).toEqual({
      value: '/n?offset=20',
      warnings: [],
    });
  });

  test('is no fault in links, where it fills another link', async () => {
    const { value, warnings } = await outcomeOf(() => hrefs(open().links('n', { entity, params: { lang: 'de' } })));
    expect([value.search, warnings]).toEqual(['/search/de{?offset}', []]);
  });
});

describe('an option takes effect, or the caller is told', () => {
  class Paging {
    get offset() {
      return 20;
    }
  }

  test.each([
    ['params as a Map', { params: new Map([['offset', 20]]) }],
    ['params as URLSearchParams', { params: new URLSearchParams('offset=20') }],
    ['params as text', { params: 'offset=20' }],
    ['params as an object with getters', { params: new Paging() }],
    ['query as a Map', { query: new Map([['offset', 20]]) }],
    ['query as a list of pairs', { query: [['offset', 20]] }],
  ])('%s', async (_, options) => {
    expect(await valueOrTold(() => open().url('n', 'collection', options))).toBeOneOf(['/n?offset=20', 'told']);
  });

  test.each([
    [{ query: { a: 1 } }, '/n/1?a=1'],
    [{ fragment: 'top' }, '/n/1#top'],
  ])('%j in links', async (options, href) => {
    const self = () => hrefs(open().links('n', { entity, ...options })).self;
    expect(await valueOrTold(self)).toBeOneOf([href, 'told']);
  });

  test('an entity that was not awaited', async () => {
    expect(await valueOrTold(() => open().links('n', { entity: Promise.resolve(entity) }))).toBe('told');
  });

  test('a path processor that is async', async () => {
    const pathProcessors = [{ outbound: async () => '/about', inbound: async () => '/n/1' }];
    expect(await valueOrTold(() => open({ pathProcessors }).url('n', 'canonical', { entity }))).toBe('told');
  });
});

test('an id in the place of the entity gives a RelwayError', () => {
  expect(errorOf(() => open().url('n', 'search', { entity: 7 })).message).toContain('entity');
});
