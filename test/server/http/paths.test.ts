import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { pointers } from '../../support/client.js';
import { errorOf } from '../../support/errors.js';
import { openSite } from '../../support/site.js';

const text = { type: 'string' };
const FORMS = { headers: { accept: 'application/prs.hal-forms+json' } };

describe('templates with a query', () => {
  const links = {
    canonical: '/item?id={item}',
    'delete-form': '/item?id={item}&op=delete',
    'create-form': '/item?id=new',
    collection: '/item',
  };

  test('each action goes to its own resource', async () => {
    const { call, registry } = await openApi({ item: { links } }, { item: [{ id: 'a' }] });
    const { target } = (await call('/item?id=a&op=delete', FORMS)).body._templates.delete;
    expect((await call('POST /item?id=a', { body: {} })).status).toBe(405);
    expect([(await call(`POST ${target}`)).status, await registry.storage('item').list()]).toEqual([204, []]);
  });

  test('fixed text beats a placeholder, and the id that it captures has no URL', async () => {
    const { registry } = await openApi({ item: { links } });
    expect(registry.match('/item?id=new').route.rel).toBe('create-form');
    expect(errorOf(() => registry.url('item', 'canonical', { entity: { id: 'new' } })).code).toBe('NO_ROUND_TRIP');
  });

  test('a bundle there is checked and set', async () => {
    const access = { access: ({ bundle }) => bundle !== 'b' };
    const { call } = await openApi({
      n: { keys: { bundle: 'type' }, links: { 'create-form': '/add?type={bundle}' }, handlers: { access } },
    });
    expect([(await call('POST /add?type=a', { body: {} })).body.type, (await call('/add?type=b')).status]).toEqual([
      'a',
      403,
    ]);
  });
});

describe('nested paths', () => {
  const rows = { user: [{ id: 'a' }, { id: 'b' }], post: [{ id: '1', by: 'a' }] };
  const fields = { by: { type: 'reference', target: 'user' } };

  test("a collection is scoped by the one reference to its parent's type, whatever its name", async () => {
    const { call } = await openApi({ user: {}, post: { fields, links: { collection: '/u/{user}/posts' } } }, rows);
    expect((await call('/u/b/posts')).body._embedded.item).toEqual([]);
    expect((await call('POST /u/b/posts', { body: {} })).body.by).toBe('b');
  });

  test('a path through a reference works on the bare id that storage gives', async () => {
    const canonical = { template: '/u/{user}/p/{post}', params: { user: 'by.id' } };
    const { call } = await openApi({ user: {}, post: { fields, links: { canonical } } }, rows);
    expect([(await call('/u/a/p/1')).status, (await call('/u/b/p/1')).status]).toEqual([200, 404]);
  });

  test('nothing can be created, or is offered, under a parent that may not be viewed', async () => {
    const { call, registry } = await openSite();
    await registry.storage('node').save({ nid: 9, type: 'page', title: 'Draft', author: 1 });
    const offers = async (nid) => {
      const { _links, _templates } = (await call(`/node/${nid}/comments`, { as: 'author', ...FORMS })).body;
      return [
        Boolean(_links['create-form']),
        Boolean(_templates),
        (await call(`/node/${nid}/comments/add`, { as: 'author' })).status,
      ];
    };
    expect([await offers(1), await offers(9)]).toEqual([
      [true, true, 200],
      [false, false, 403],
    ]);
  });
});

test('a path of a field and a computed value finds its own entity', async () => {
  const canonical = { template: '/{year}/{slug}', params: { year: ({ at }) => at.getUTCFullYear() } };
  const { call } = await openApi({
    n: { links: { canonical, create: '/new' }, fields: { slug: text, at: { type: 'datetime' } } },
  });
  const post = (year) => call('POST /new', { body: { slug: 'review', at: `${year}-06-01T00:00:00Z` } });
  expect([(await post(2030)).status, (await post(2031)).status, (await post(2031)).status]).toEqual([201, 201, 409]);
  for (const year of [2030, 2031]) expect((await call(`/${year}/review`)).body.at).toContain(year);
});

test("an alias that is no path, or another entity's, gives way to the plain path", async () => {
  const processor = {
    outbound: (path, { entity, rel }) => (rel === 'canonical' ? `/${entity.title}` : path),
    inbound: (path) => (path === '/same' ? '/n/1' : undefined),
  };
  const n = [
    { id: '1', title: 'same' },
    { id: '2', title: 'same' },
    { id: '3', title: 'Why?' },
  ];
  const { call } = await openApi(
    { n: { links: { canonical: '/n/{n}', collection: '/n' }, fields: { title: text } } },
    { n },
    { pathProcessors: [processor] },
  );
  expect((await call('/n')).body._links.item.map(({ href }) => href)).toEqual(['/same', '/n/2', '/n/3']);
});

test('an id cannot take the path of the index', async () => {
  const { call } = await openApi({ n: { links: { canonical: '/{n}', create: '/' } } });
  expect(pointers(await call('POST /', { body: { id: 'api' } }))).toEqual([422, '#/id']);
});

test('stored bundles are asked one by one, and must exist', async () => {
  const access = { access: ({ operation, bundle }) => operation !== 'create' || bundle === 'a' || bundle === 'gone' };
  const n = {
    keys: { bundle: 'type' },
    bundleEntityType: 'kind',
    links: { collection: '/n', 'add-page': '/add', 'add-form': '/add/{kind}' },
    handlers: { access },
  };
  const { call } = await openApi({ kind: {}, n }, { kind: [{ id: 'a' }, { id: 'b' }] });
  expect((await call('/add')).body._links['create-form']).toEqual([{ href: '/add/a', name: 'a' }]);
  const statuses = [];
  for (const type of ['a', 'b', 'gone']) statuses.push((await call('POST /n', { body: { type } })).status);
  expect(statuses).toEqual([201, 403, 422]);
});

test.each(['/p{/p}', '/p{?id}'])('the id in %s is not optional, so the collection keeps its URL', async (canonical) => {
  const { call, registry } = await openApi({ p: { links: { canonical, collection: '/p' } } }, { p: [{ id: 'a' }] });
  const [item] = (await call('/p')).body._embedded.item;
  expect([registry.match('/p').route.rel, (await call(item._links.self.href)).body.id]).toEqual(['collection', 'a']);
});

test("a query cannot make one link's URL that of another", async () => {
  const { registry } = await openApi(
    { p: { links: { canonical: '/p/{p}', 'edit-form': '/p/{p}?op=edit' } } },
    {},
    { baseUrl: '/shop' },
  );
  const url = (query) => registry.url('p', 'canonical', { entity: { id: 'a' }, query });
  expect([url({ op: 'print' }), errorOf(() => url({ op: 'edit' })).code, errorOf(() => url('a=1')).code]).toEqual([
    '/shop/p/a?op=print',
    'NO_ROUND_TRIP',
    'INVALID_OPTION',
  ]);
});

test('a bundle in a path counts, whether the call gives it or the path names its key', async () => {
  const links = { 'add-form': ['/n/add/{kind}', { template: '/forum/add', bundle: 'forum' }] };
  const access = ({ bundle }) => bundle !== 'page';
  const { call, registry } = await openApi({
    n: { keys: { bundle: 'kind' }, bundles: ['forum', 'page', 'post'], links, handlers: { access } },
  });
  expect(registry.url('n', 'add-form', { params: { kind: 'forum' } })).toBe('/forum/add');
  expect([(await call('/n/add/page')).status, (await call('/n/add/post')).status]).toEqual([403, 200]);
});

test('elsewhere, a placeholder named like the bundle or the revision key is a field like any other', async () => {
  const links = { canonical: '/s/{kind}', collection: '/s{?rev,kind}', 'delete-form': '/d/{s}{?rev}' };
  const { call } = await openApi(
    { s: { keys: { bundle: 'kind', revision: 'rev' }, links } },
    { s: [{ id: 'x', kind: 'a' }] },
  );
  expect((await call('/s/a')).body._links['app:delete-form'].href).toBe('/d/x?rev=1');
  for (const path of ['/s', '/s?kind=', '/d/x?rev=1']) expect([path, (await call(path)).status]).toEqual([path, 200]);
});

test("a link to another site, or to a page of the app's, is not taken for one of our routes", async () => {
  const links = {
    canonical: '/{p}',
    'edit-form': '/{p}?op=edit',
    alternate: 'https://other.test/{p}',
    help: 'https://e.test/help',
    about: { template: '/about', route: false, operation: 'view' },
  };
  const { call, registry } = await openApi({ p: { links } }, { p: [{ id: 'a' }] }, { baseUrl: 'https://e.test' });
  expect(Object.keys((await call('/a')).body._links)).toEqual(expect.arrayContaining(['help', 'about']));
  expect(registry.url('p', 'alternate', { entity: { id: 'a' }, query: { op: 'edit' } })).toBe(
    'https://other.test/a?op=edit',
  );
});
