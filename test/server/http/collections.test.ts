import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientOf, pointers } from '../../support/client.js';
import { DATABASES, openDatabase } from '../../support/databases.js';
import { registryOf } from '../../support/registry.js';
import { openSite } from '../../support/site.js';

async function walk(call, start, rel) {
  const pages = [];
  for (let href = start; href; href = pages.at(-1)._links[rel]?.href) pages.push((await call(href)).body);
  return pages;
}
const idsOf = (page) => page._embedded.item.map(({ id }) => id);

describe('with no list filter, so that forbidden rows come from storage', () => {
  async function setUp(title = (id) => `t${id % 3}`) {
    const access = { access: ({ entity }) => !entity?.secret };
    const fields = { title: { type: 'text' }, secret: { type: 'boolean' } };
    const registry = registryOf({
      n: { idType: 'integer', links: { collection: '/n' }, fields, handlers: { access, storage: MemoryStorage } },
    });
    for (let id = 1; id <= 40; id++)
      await registry.storage('n').save({ id, title: title(id), secret: id % 5 !== 0 || id > 30 });
    return clientOf(createHandler(registry));
  }

  test('pages are full, both ways, and no link tells of the rows after the last', async () => {
    const call = await setUp();
    const forward = await walk(call, '/n?limit=2&sort=-title', 'next');
    expect(forward.map(idsOf)).toEqual([
      [20, 5],
      [25, 10],
      [30, 15],
    ]);
    expect((await walk(call, forward.at(-1)._links.self.href, 'prev')).reverse().map(idsOf)).toEqual(
      forward.map(idsOf),
    );
    const cursor = new URL(forward[0]._links.next.href, 'http://a.test').searchParams.get('cursor');
    expect(Buffer.from(cursor.slice(0, -12), 'base64url').toString()).toBe('[0,"t2",5]');
    expect(Object.keys(forward[0])).toEqual(['_links', '_embedded']);
  });

  test('a long sort value does not outgrow the URL', async () => {
    const call = await setUp((id) => `${99 - id}`.repeat(5000));
    expect((await walk(call, '/n?limit=4&sort=title', 'next')).flatMap(idsOf)).toEqual([30, 25, 20, 15, 10, 5]);
  });

  test('a cursor that is changed, or from another sort, is refused', async () => {
    const call = await setUp();
    const { href } = (await call('/n?limit=1')).body._links.next;
    for (const url of [href.replace('cursor=W', 'cursor=X'), `${href}&sort=title`, '/n?cursor=x']) {
      expect(pointers(await call(url))).toEqual([400, 'cursor']);
    }
  });
});

test('a collection has a stable shape, and its members stay out of the header', async () => {
  const { call } = await openSite();
  const { body, headers } = await call('/node?type=page');
  expect([body._links.item, body._embedded.item[0]._links.collection]).toEqual([
    [{ href: '/node/2' }],
    { href: '/node' },
  ]);
  expect(headers.link).toBe('</node?type=page>; rel="self"');
  expect((await call('/node?title=none')).body._embedded.item).toEqual([]);
  expect(
    (await call('/node?tags=2&published=true', { headers: { accept: 'application/json' } })).body.items,
  ).toMatchObject([{ nid: 1 }]);
});

test.each([
  ['title[x]=1', 'title[x]'],
  ['title=a&title=b', 'title'],
  ['title=a%00', 'title'],
  ['nid=99999999999999999999', 'nid'],
  ['published=maybe', 'published'],
  ['created=today', 'created'],
  ['__proto__=1', '__proto__'],
  ['sort=tags', 'sort'],
  ['limit=0', 'limit'],
  ['embed=title', 'embed'],
])('?%s is a 400 that names its parameter', async (query, parameter) => {
  expect(pointers(await (await openSite()).call(`/node?${query}`))).toEqual([400, parameter]);
});

test('an embedded resource is complete, and one that may not be viewed is neither embedded nor linked', async () => {
  const { call } = await openSite();
  const { body } = await call('/node/1?embed=author,tags');
  expect(body._embedded.author).toEqual((await call('/user/2')).body);
  expect([body._embedded.tag.length, body._links.tag.length]).toEqual([2, 2]);

  const access = { access: ({ entity }) => entity.id !== 'secret' };
  const registry = registryOf({
    n: { fields: { up: { type: 'reference', target: 'n', rel: 'up' } }, handlers: { access, storage: MemoryStorage } },
  });
  for (const id of ['secret', 'open']) await registry.storage('n').save({ id, up: 'secret' });
  const { _links, _embedded } = (await clientOf(createHandler(registry))('/entity/n/open?embed=up')).body;
  expect([_links.up, _embedded]).toEqual([undefined, {}]);
});

test.each(DATABASES)('on %s, a page takes one query and one more for each target type', async (kind) => {
  const { db, queries, close } = await openDatabase(kind);
  onTestFinished(close);
  const { registry, call } = await openSite(sqlStorage(db, { createSchema: true }));
  for (let at = 0; at < 50; at++) {
    const { uid } = await registry.storage('user').save({ name: `u${at}`, role: 'author' });
    await registry.storage('node').save({ type: 'page', title: 't', published: true, author: uid, tags: [1, 2] });
  }
  queries.length = 0;
  const { body } = await call('/node?limit=50&embed=author');
  expect(body._embedded.item.filter(({ _embedded }) => _embedded.author.name)).toHaveLength(50);
  expect(queries.map((text) => /from "(\w+)"/.exec(text)[1]).sort()).toEqual(['node', 'term', 'user']);
});
