import { defineModule } from 'relway';
import { expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { pointers } from '../../support/client.js';
import { openSite } from '../../support/site.js';

const JSON_ONLY = { headers: { accept: 'application/json;charset=utf8' } };
const idsAt = async (call, url) => (await call(url, JSON_ONLY)).body.items.map(({ id }) => id);
const ROWS = [
  { id: 'a', utm_source: 'mail', state: 'open' },
  { id: 'b', utm_source: 'feed', state: 'shut' },
];
const fields = { utm_source: { type: 'string' }, state: { type: 'string', options: ['open', 'shut'] } };
const links = { collection: { template: '/n{?is}', params: { is: 'state' } } };

test.each([
  ['utm_source=feed', ['b']],
  ['utm_medium=x&utm_medium=y&_=123', ['a', 'b']],
  ['is=open', ['a']],
])('?%s lists %j', async (query, ids) => {
  expect(await idsAt((await openApi({ n: { links, fields } }, { n: ROWS })).call, `/n?${query}`)).toEqual(ids);
});

test('a filter value outside the options is refused, with the options', async () => {
  const response = await (await openApi({ n: { links, fields } })).call('/n?state=opne');
  expect([pointers(response), response.body.detail]).toEqual([[400, 'state'], expect.stringContaining('open, shut')]);
});

test.each([{}, { listFilter: () => ({ id: 'b' }) }])('a list has the rows that a module grants', async (more) => {
  const own = { access: ({ entity }) => !entity || entity.id === 'a' || undefined, listFilter: () => ({ id: 'a' }) };
  const access = { access: ({ entity }) => entity?.id === 'b' || undefined, ...more };
  const modules = [defineModule({ id: 'grants', access })];
  const n = [...ROWS, { id: 'c' }];
  const { call } = await openApi({ n: { links, fields, handlers: { access: own } } }, { n }, { modules });
  expect(await idsAt(call, '/n')).toEqual(['a', 'b']);
});

test('plain JSON is refused where its header could not hold the next link', async () => {
  const long = 'x'.repeat(2100);
  const { call } = await openApi({ n: { links, fields } }, { n: ROWS.map((row) => ({ ...row, utm_source: long })) });
  expect((await call(`/n?utm_source=${long}&limit=1`, JSON_ONLY)).status).toBe(414);
  expect(await idsAt(call, `/n?utm_source=${long}`)).toEqual(['a', 'b']);
  const { next } = (await call(`/n?utm_source=${long}&limit=1`)).body._links;
  expect((await call(next.href)).body._embedded.item).toMatchObject([{ id: 'b' }]);
});

test('revisions refuse the parameters and values that they cannot honour', async () => {
  const { call } = await openSite();
  const as = 'admin';
  await call('PATCH /node/1', { as, body: { title: 'New' } });
  expect(pointers(await call('/node/1/revisions?sort=title', { as }))).toEqual([400, 'sort']);
  expect(pointers(await call('/node/1/revisions?title=New', { as }))).toEqual([400, 'title']);
  expect(pointers(await call('/node/1/revisions/1?embed=author', { as }))).toEqual([400, 'embed']);
  expect(pointers(await call('POST /node/1/revisions/1/revert', { as, body: { title: 'x' } }))).toEqual([
    422,
    '#/title',
  ]);
  expect((await call('/node/1/revisions?nocache=1', { as })).status).toBe(200);
});

test('the answer to a write embeds on request, and a wrong name saves nothing', async () => {
  const { call } = await openSite();
  const patch = (embed, title) => call(`PATCH /node/1?embed=${embed}`, { as: 'admin', body: { title } });
  expect((await patch('author', 'First')).body._embedded.author.uid).toBe(2);
  expect(pointers(await patch('autor', 'Second'))).toEqual([400, 'embed']);
  expect((await call('/node/1')).body.title).toBe('First');
});

test('as plain JSON, the add page lists its forms, and a form gives the values to fill in', async () => {
  const links = { 'add-page': '/add', 'create-form': '/n/add' };
  const { call } = await openApi({ n: { idType: 'integer', links, fields } });
  expect((await call('/add', JSON_ONLY)).body).toEqual({ forms: [{ href: '/n/add' }] });
  expect((await call('/n/add', JSON_ONLY)).body).toEqual({ utm_source: null, state: null });
});
