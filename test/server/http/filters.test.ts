import { MemoryStorage } from 'relway';
import { describe, expect, test } from 'vitest';
import { pointers } from '../../support/client.js';
import { AS_PAGE, pagesAt, STORES, serveOn } from '../../support/stores.js';

const fields = {
  name: { type: 'string' },
  price: { type: 'decimal', precision: 20, scale: 2 },
  day: { type: 'date' },
  at: { type: 'datetime' },
  stock: { type: 'integer' },
  tags: { type: 'string', many: true },
  size: { type: 'string', options: ['s', 'm'] },
  photo: { type: 'binary' },
  secret: { type: 'string', hidden: true },
};
const item = { idType: 'integer', keys: { label: 'name' }, fields, links: pagesAt('/items', '{item}') };
const ROWS = [
  { name: '100% Wool', price: '9.50', day: '2024-02-29', at: new Date('2024-01-01T10:00Z'), stock: 1, tags: ['a'] },
  { name: 'wool_sock', price: '10.00', day: '2024-03-01', stock: 2, tags: ['a', 'b'], photo: new Uint8Array([1]) },
  { name: 'Élan', price: '100000000000000000.01', at: new Date('2024-01-01T12:00Z'), stock: 3, size: 's' },
  { name: 'a\\b, c', price: '100000000000000000.02', stock: 4 },
  { stock: 5 },
];
const idsOf = ({ body }) => body._embedded?.item.map(({ id }) => id) ?? body;

describe.each(STORES)('in %s', (store) => {
  const open = (type = {}, options = {}) => serveOn(store, { item: { ...item, ...type } }, { item: ROWS }, options);

  test('each operator narrows a list, and the total agrees', async () => {
    const { call } = await open();
    for (const [query, ids] of Object.entries({
      'price=9.5': [1],
      'price[eq]=10': [2],
      'price[ne]=10': [1, 3, 4, 5],
      'price[lt]=10': [1],
      'price[lte]=10': [1, 2],
      'price[gt]=100000000000000000.01': [4],
      'price[gte]=9.501&price[lt]=11': [2],
      'day[gte]=2024-03-01': [2],
      'at[gt]=2024-01-01T12:00:00%2B01:00': [3],
      'stock[in]=1&stock[in]=4&stock[in]=9': [1, 4],
      'name[in]=a%5Cb,+c': [4],
      'name[null]=true': [5],
      'photo[null]=false': [2],
      'tags[in]=b&tags[in]=c': [2],
      'name[contains]=WOOL': [1, 2],
      'name[startsWith]=wOOl': [2],
      'name[contains]=%25': [1],
      'name[contains]=_': [2],
      'name[contains]=%5C': [4],
      "name[contains]=' or 1=1 --": [],
      'q=éLAN': [3],
      'q=wool&stock%5Bgt%5D=1': [2],
      'q=&price[lt]=': [1, 2, 3, 4, 5],
    })) {
      expect(idsOf(await call(`/items?${query}`)), query).toEqual(ids);
      expect((await call(`/items?${query}&count=true&limit=1`)).body.total, query).toBe(ids.length);
    }
  });

  test('paging keeps the filters and the total, in both directions', async () => {
    const { call } = await open();
    const seen = [];
    let { body } = await call(
      '/items?stock[in]=1&stock[in]=2&stock[in]=3&stock[in]=5&q=l&sort=-price&count=true&limit=1',
    );
    for (const rel of ['next', 'next', 'prev', 'first', 'self']) {
      seen.push([...idsOf({ body }), body.total]);
      ({ body } = await call(body._links[rel].href));
    }
    expect(seen).toEqual([3, 2, 1, 2, 3].map((id) => [id, 3]));
  });

  test('neither a match nor a total tells of a row or a value that the user may not see', async () => {
    const access = {
      access: ({ entity, account }) => account === 'boss' || entity?.stock !== 1,
      fieldAccess: ({ field, entity, account }) =>
        account === 'boss' || (field !== 'price' && (field !== 'name' || entity?.stock !== 3)),
    };
    const { call } = await open({ handlers: { access } }, { limits: { count: 4 } });
    const total = async (query, as = undefined) =>
      (await call(`/items?${query}&count=true&limit=1`, { as })).body.total;
    expect([await total('q=l', 'boss'), await total('q=l'), await total('name[null]=false')]).toEqual([3, 1, 2]);
    // Five rows are over the limit, and the guest must not learn even that.
    expect(await total('stock[gt]=0')).toBe(4);
    expect(pointers(await call('/items?count=true', { as: 'boss' }))).toEqual([400, 'count']);
    const refusal = async (name) => (await call(`/items?${name}[gt]=1`)).body.detail.split('. ')[0];
    for (const name of ['price', 'secret', 'nothing'])
      expect(await refusal(name)).toBe(`There is no field "${name}" to filter by`);
  });
});

const inMemory = (type = {}, rows = ROWS, options = {}) =>
  serveOn('memory', { item: { ...item, ...type } }, { item: rows }, options);

test.each([
  ['price[between]=1', 'price[between]', /operator "between". Use one of: eq, ne, in, null, lt/],
  ['price[]=1', 'price[]', /operator ""/],
  ['stock[contains]=1', 'stock[contains]', /operator "contains"/],
  ['tags[gt]=a', 'tags[gt]', /operator "gt"/],
  ['photo=AQ', 'photo', /Use one of: null/],
  ['prize[gt]=1', 'prize[gt]', /Did you mean "price"/],
  ['price[gt]=1,5', 'price[gt]', /decimal number.*It is "1,5"/],
  ['day[lt]=2023-02-29', 'day[lt]', /must be a date/],
  ['stock[in]=1&stock[in]=x', 'stock[in]', /It is "x"/],
  ['size[ne]=xl', 'size[ne]', /one of: s, m/],
  ['name[null]=maybe', 'name[null]', /true or false/],
  ['stock[gt]=1&stock[gt]=2', 'stock[gt]', /2 times/],
  ['stock=1&stock[eq]=2', 'stock[eq]', /two filters/],
  ['count=all', 'count', /true or false/],
  ['q=%00', 'q', /"q"/],
  [`q=${'a'.repeat(1001)}`, 'q', /at most 1000 characters/],
  ['stock[gt]=0&stock[lt]=9&stock[ne]=2&q=a', 'q', /at most 3 conditions/],
])('a fault is a 400 that names it (%#)', async (query, parameter, cause) => {
  const { call } = await inMemory({}, [], { limits: { conditions: 3 } });
  const answer = await call(`/items?${query}`);
  expect([pointers(answer), answer.body.detail]).toEqual([[400, parameter], expect.stringMatching(cause)]);
  expect((await call(`/items?${query}`, AS_PAGE)).status).toBe(400);
});

test('only count=true adds a total, in plain JSON too', async () => {
  const { call } = await inMemory();
  const json = async (query) => (await call(`/items?${query}`, { headers: { accept: 'application/json' } })).body;
  expect(await json('count=true&limit=1')).toMatchObject({ total: 5, items: [{ id: 1 }] });
  for (const query of ['', 'count=false']) expect(Object.keys(await json(query))).toEqual(['items']);
});

test('a count goes on through several batches of storage', async () => {
  const { call } = await inMemory(
    {},
    Array.from({ length: 2500 }, (_, stock) => ({ stock })),
  );
  expect((await call('/items?stock[gte]=100&count=true')).body.total).toBe(2400);
});

test('q is refused where there is no label that the user may see', async () => {
  const access = { access: () => true, fieldAccess: ({ field }) => field !== 'name' };
  for (const type of [{ keys: {} }, { keys: { label: 'secret' } }, { handlers: { access } }])
    expect(pointers(await (await inMemory(type)).call('/items?q=wool'))).toEqual([400, 'q']);
});

test("a type's own q and count are fields, and a field named sort takes [eq]", async () => {
  const own = { q: { type: 'string' }, count: { type: 'integer' }, sort: { type: 'integer' } };
  const { call } = await inMemory({ fields: { ...fields, ...own } }, [
    { name: 'x', count: 2 },
    { q: 'x', sort: 7 },
  ]);
  const ids = async (query) => idsOf(await call(`/items?${query}`));
  expect([await ids('q=x'), await ids('count=2'), await ids('sort[eq]=7')]).toEqual([[2], [1], [2]]);
  expect((await call('/items', AS_PAGE)).text).toMatch(/name="name\[contains\]" value="" type="search"/);
});

test('a storage handler that knows no operators gives the same rows', async () => {
  class Older extends MemoryStorage {
    operators = undefined;
    list(query) {
      expect(query).not.toHaveProperty('where');
      return super.list(query);
    }
  }
  const { call } = await inMemory({ handlers: { storage: Older } });
  const first = await call('/items?price[gte]=10&q=l&limit=1&count=true');
  const second = await call(first.body._links.next.href);
  expect([idsOf(first), idsOf(second), first.body.total, second.body._links.next]).toEqual([[2], [3], 2, undefined]);
});

test.each([
  ['a reference', { type: 'reference', target: 'shelf' }],
  ['a plain field', { type: 'integer' }],
])('a reverse link through %s holds the public form of its id, which is the only one taken', async (_, shelfId) => {
  const idType = { storedAs: 'integer', format: (id) => `s${id}`, parse: (text) => Number(text.slice(1)) };
  const shelf = { idType, links: { canonical: '/shelves/{shelf}', items: { to: 'item', by: 'shelfId' } } };
  const rows = { shelf: [{}, {}], item: [{ shelfId: 1 }, { shelfId: 2 }] };
  const { call } = await serveOn('memory', { shelf, item: { ...item, fields: { ...fields, shelfId } } }, rows);
  const { href } = (await call('/shelves/s2')).body._links['app:items'];
  expect([href, idsOf(await call(href))]).toEqual(['/items?shelfId=s2', [2]]);
  expect(pointers(await call('/items?shelfId=2'))).toEqual([400, 'shelfId']);
  const { text } = await call(href, AS_PAGE);
  for (const link of ['href="/items/add?shelfId=s2"', 'href="/shelves/s2"']) expect(text).toContain(link);
  expect((await call('/items/add?shelfId=s2', AS_PAGE)).text).toMatch(/value="2"(?: selected| step)/);
});
