import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf } from '../../support/client.js';
import { DATABASES, DRIVERS, databaseWith } from '../../support/databases.js';
import { BLOCKS, CHANGED, COUNTED, DELETED, formSays, KEPT, NOTHING } from '../../support/delete-form.js';
import { openSite } from '../../support/site.js';
import { AS_PAGE, asForm, STORES } from '../../support/stores.js';

const to = (target) => ({ type: 'reference', target });

/** A type with a name and these fields, whose pages are under `/<id>s`. */
const typeOf = (id, fields = {}, { links, ...rest } = {}) => ({
  label: id,
  idType: 'integer',
  keys: { label: 'name' },
  fields: { name: { type: 'string' }, ...fields },
  links: { canonical: `/${id}s/{${id}}`, collection: `/${id}s`, 'delete-form': `/${id}s/{${id}}/delete`, ...links },
  ...rest,
});

async function serve(types, rows, options) {
  const { registry } = await openApi(types, rows, options);
  return clientOf(createHandler(registry, { html: true }));
}

async function serveTables(kind, statements, types) {
  const database = await databaseWith(kind, ...statements.split(';'));
  return { ...database, call: await serve(types, {}, { storage: sqlStorage(database.db) }) };
}

const ID = 'id integer primary key, name text';

describe.each(DRIVERS)('on %s, a delete form', (kind) => {
  test('says what blocks the delete, and what it changes', async () => {
    const { call, run } = await serveTables(
      kind,
      `create table customer (${ID}); create table rental (${ID}, customer integer references Customer);
      create table payment (${ID}, rental integer references rental on delete set null);
      insert into customer values (1, 'Mary'), (2, 'Bo'); insert into rental values (76, '<b>', 1);
      insert into payment values (1, 'Cash', 76), (2, 'Card', null)`,
      {
        customer: typeOf('customer', {}, { links: { rentals: { to: 'rental', by: 'customer' } } }),
        rental: typeOf('rental', { customer: to('customer') }),
        // The database alone knows that this is a reference.
        payment: typeOf('payment', { rental: { type: 'integer' } }),
      },
    );
    expect(await formSays(call, '/customers/1/delete')).toEqual({
      lines: [BLOCKS, 'rental (1) by “Customer”: &lt;b&gt;', COUNTED],
      hrefs: ['/rentals?customer=1', '/rentals/76'],
    });
    expect(await call('POST /customers/1/delete', asForm({}))).toMatchObject({
      status: 409,
      text: expect.stringContaining('href="/rentals/76"'),
    });
    expect((await formSays(call, '/customers/2/delete')).lines).toEqual([NOTHING]);
    expect((await formSays(call, '/payments/1/delete')).lines).toEqual([]);
    expect((await formSays(call, '/rentals/76/delete')).lines).toEqual([
      CHANGED,
      'payment (1) by “Rental”: Cash',
      COUNTED,
    ]);
    await call('POST /rentals/76/delete', asForm({}));
    expect(await run('select id from payment where rental is null')).toHaveLength(2);
  });

  test('follows a cascade through a circle, and to what blocks it further on', async () => {
    const { call } = await serveTables(
      kind,
      `create table folder (${ID}, parent integer references folder on delete cascade, twin integer references folder);
      create table pin (${ID}, folder integer not null references folder on delete set null);
      create table "a ""log" (folder integer references folder on delete cascade);
      insert into folder values (1, 'A', 4, null), (2, 'B', 1, 1), (3, 'C', 1, null), (4, 'D', 3, null), (5, 'E', null, null);
      insert into pin values (1, 'Deep', 4), (2, 'Other', 5)`,
      {
        folder: typeOf('folder', { parent: to('folder'), twin: to('folder') }),
        pin: typeOf('pin', { folder: to('folder') }),
      },
    );
    expect((await formSays(call, '/folders/1/delete')).lines).toEqual([
      ...[BLOCKS, 'pin (1) by “Folder”: Deep', DELETED, 'folder (3) by “Parent”: B; C; D'],
      `${COUNTED} Data that is not shown here may be deleted with it.`,
    ]);
    expect((await call('DELETE /folders/1')).status).toBe(409);
  });

  test('reads composite keys, and keys to other columns than the id', async () => {
    const [text, number] = [{ type: 'string' }, { type: 'integer' }];
    const { call } = await serveTables(
      kind,
      `create table seat (${ID}, line text, place integer, unique (line, place));
      create table ticket (${ID}, p integer, l text, foreign key (p, l) references seat (place, line) on delete cascade);
      insert into seat values (1, 'A1', 'a', 1), (2, 'A2', 'a', 2), (3, 'None', null, null);
      insert into ticket values (1, 'Mine', 1, 'a'), (2, 'Yours', 2, 'a'), (3, 'Standing', null, null)`,
      { seat: typeOf('seat', { line: text, place: number }), ticket: typeOf('ticket', { p: number, l: text }) },
    );
    expect((await formSays(call, '/seats/2/delete')).hrefs).toEqual(['/tickets/2']);
    expect((await formSays(call, '/seats/3/delete')).lines).toEqual([NOTHING]);
  });

  test('takes one bounded query for each reference, and says what it did not read', async () => {
    const { call, queries } = await serveTables(
      kind,
      `create table shelf (${ID}); create table book (${ID}, shelf integer references shelf on delete cascade);
      create table loan (${ID}, book integer references book); insert into shelf values (1, 'Top');
      insert into book values ${Array.from({ length: 900 }, (_, at) => `(${at}, 'b${at}', 1)`)};
      insert into loan values (1, 'Late', 899)`,
      {
        shelf: typeOf('shelf'),
        book: typeOf('book', { shelf: to('shelf') }),
        loan: typeOf('loan', { book: to('book') }),
      },
    );
    await call('/loans/1');
    queries.length = 0;
    expect((await formSays(call, '/shelfs/1/delete')).lines).toEqual([
      DELETED,
      'book (at least 200) by “Shelf”: b0; b1; b2; b3; b4 and more',
      `${COUNTED} Data that is not shown here may block the delete.`,
    ]);
    const limits = queries.filter((query) => /from "(?:book|loan)"/.test(query)).map((query) => query.slice(-9));
    expect(limits).toEqual(['limit 200', 'limit 200']);
    await call('PATCH /loans/1', { body: { book: 199 } });
    expect((await formSays(call, '/shelfs/1/delete')).lines[1]).toBe('loan (at least 1) by “Book”: Late');
  });
});

test('a rule that SQLite does not enforce is not announced', async () => {
  const { call } = await serveTables(
    'sqlite',
    `pragma foreign_keys = off; create table shelf (${ID}); create table book (${ID}, shelf references shelf on delete cascade);
    insert into shelf values (1, 'Top'); insert into book values (1, 'Emma', 1)`,
    { shelf: typeOf('shelf'), book: typeOf('book', { shelf: to('shelf') }) },
  );
  expect((await formSays(call, '/shelfs/1/delete')).lines[0]).toBe(KEPT);
});

test.runIf(DATABASES.includes('postgres'))("a partition's key counts as its table's", async () => {
  const { call } = await serveTables(
    'postgres',
    `create table shelf (${ID}); create table book (${ID}, shelf integer) partition by range (id);
    create table book_rest partition of book default; alter table book_rest add foreign key (shelf) references shelf;
    insert into shelf values (1, 'Top'); insert into book values (1, 'Emma', 1)`,
    { shelf: typeOf('shelf'), book: typeOf('book', { shelf: to('shelf') }) },
  );
  expect((await formSays(call, '/shelfs/1/delete')).lines).toEqual([BLOCKS, 'book (1) by “Shelf”: Emma', COUNTED]);
});

describe('a delete form counts', () => {
  const rows = { tag: [{ name: 'News' }], post: ['Open', 'Secret'].map((name) => ({ name, tag: 1 })) };
  const linesWith = async (handlers, tag = to('tag')) => {
    const call = await serve({ tag: typeOf('tag'), post: typeOf('post', { tag }, { handlers }) }, rows);
    return (await formSays(call, '/tags/1/delete')).lines;
  };
  const OPEN = [KEPT, 'post (1) by “Tag”: Open', COUNTED];
  const UNREAD = [`${NOTHING} Data that is not shown here may lose its link to it.`];

  test('no row that the user may not view, or whose reference they may not see', async () => {
    const isOpen = ({ entity }) => entity?.name !== 'Secret';
    expect(await linesWith({ access: { access: isOpen } })).toEqual(OPEN);
    expect(await linesWith({ access: { access: () => true, fieldAccess: isOpen } })).toEqual(OPEN);
    expect(await linesWith({ access: { access: ({ operation }) => operation !== 'list' } })).toEqual(UNREAD);
    expect(await linesWith({}, { ...to('tag'), hidden: true })).toEqual(UNREAD);
  });

  test("what the app's own storage gives, and opens even if that cannot list", async () => {
    const own = (list) => ({ storage: { save: async (row) => row, list } });
    const posts = [1, 2].map((id) => ({ id, name: `Post ${id}`, tag: id }));
    expect(await linesWith(own(async () => posts))).toEqual([
      'These refer to it:',
      'post (1) by “Tag”: Post 1',
      COUNTED,
    ]);
    expect(await linesWith(own(undefined))).toEqual([`${NOTHING} Data that is not shown here may refer to it.`]);
  });

  test("no other tenant's rows", async () => {
    const post = typeOf('post', { tag: to('tag'), site: { type: 'string' } });
    const call = await serve(
      { tag: typeOf('tag', {}, { params: { site: null } }), post },
      { ...rows, post: rows.post.map((row, at) => ({ ...row, site: 'ab'[at] })) },
      { baseUrl: 'http://site.test/{site}' },
    );
    expect(await formSays(call, '/a/tags/1/delete')).toEqual({ lines: OPEN, hrefs: ['/a/posts/1'] });
  });
});

test.each(STORES)(
  'the demo on %s: a deleted tag is announced, leaves no bare number and blocks no revert',
  async (store) => {
    const storage =
      store === 'memory' ? MemoryStorage : sqlStorage((await databaseWith(store)).db, { createSchema: true });
    const { call } = await openSite(storage);
    const as = 'admin';
    expect(await formSays(call, '/term/2/delete', { as })).toEqual({
      lines: [KEPT, 'Content (1) by “Tags”: Declare each link once', COUNTED],
      hrefs: ['/node/1'],
    });
    expect((await formSays(call, '/node/1/delete', { as })).hrefs).toEqual(['/node/1/comments/1']);
    expect((await call('POST /term/2/delete', asForm({}, as))).status).toBe(303);
    for (const path of ['/node/1', '/node/1/edit'])
      expect((await call(path, { as, ...AS_PAGE })).text).toContain('Tags 2 (not available)');

    await call('PATCH /node/1', { as, body: { title: 'Later', tags: [3] } });
    expect((await formSays(call, '/node/1/revisions/1/revert', { as })).lines).toEqual([
      'Tags: 1 of its entries is no longer available, and will not be restored.',
    ]);
    expect((await call('POST /node/1/revisions/1/revert', asForm({}, as))).status).toBe(303);
    expect((await call('/node/1')).body).toMatchObject({ vid: 3, title: 'Declare each link once', tags: [1] });
  },
);

test('a revert empties a reference whose target is gone, unless it is required', async () => {
  const fields = { editor: to('user'), owner: { ...to('user'), required: true } };
  const links = { 'revision-revert-form': '/posts/{post}/{post_revision}/revert' };
  const call = await serve(
    { user: typeOf('user'), post: typeOf('post', fields, { keys: { revision: 'rev' }, links }) },
    { user: [{}, {}], post: [1, 2].map((user) => ({ id: 1, name: `By ${user}`, editor: user, owner: user })) },
  );
  await call('DELETE /users/1');
  expect((await call('POST /posts/1/1/revert')).body).toMatchObject({ name: 'By 1', editor: null, owner: 2 });
});
