import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { sqlStorage } from 'relway/sql';
import { describe, expect, test } from 'vitest';
import { hasBrowser } from '../../support/browser.js';
import { clientOf } from '../../support/client.js';
import { DRIVERS, databaseWith } from '../../support/databases.js';
import { field, messageOf, press, tabsOf, useBrowser } from '../../support/pages.js';
import { registryOf } from '../../support/registry.js';

const open = useBrowser();
const LINKS = {
  canonical: '/orders/{order}',
  'create-form': '/add',
  'edit-form': '/orders/{order}/edit',
  'delete-form': '/orders/{order}/delete',
};

function openOrders(type = {}, storage = MemoryStorage) {
  const fields = { name: { type: 'string', required: true }, note: { type: 'text' } };
  const registry = registryOf(
    { order: { idType: 'integer', fields, links: LINKS, ...type } },
    { defaultHandlers: { storage, access: { access: () => true } } },
  );
  return { orders: registry.storage('order'), handler: createHandler(registry, { html: true }) };
}

describe.runIf(hasBrowser)('in a browser', () => {
  test('a form has its tabs, but no button of an action', async () => {
    const { orders, handler } = openOrders({
      links: { ...LINKS, cancel: { template: '/orders/{order}/cancel', methods: ['POST'] } },
      handlers: { 'controller.cancel': () => ({}) },
    });
    await orders.save({ name: 'Tea' });
    const page = await open(handler);
    const buttons = [];
    for (const path of ['', '/edit', '/delete']) {
      await page.goto(`/orders/1${path}`);
      expect(await tabsOf(page)).toEqual(['View', 'Edit', 'Delete']);
      buttons.push(await page.getByRole('button').allTextContents());
    }
    expect(buttons).toEqual([['Cancel'], ['Save'], ['Delete']]);
  });

  test.each(['/add', '/orders/1/edit'])(
    '%s refuses spaces alone in a required box, and keeps the rest',
    async (path) => {
      const { orders, handler } = openOrders();
      const stored = await orders.save({ name: 'Tea' });
      const page = await open(handler);
      await page.goto(path);
      await field(page, 'Name').fill(' \u00a0\u3000');
      await field(page, 'Note').fill('Typed');
      await press(page, 'Save');
      expect(await messageOf(page)).toContain('Name is required.');
      expect([await field(page, 'Note').inputValue(), await orders.list({})]).toEqual(['Typed', [stored]]);
      await field(page, 'Name').fill(' a ');
      await press(page, 'Save');
      expect((await orders.list({})).at(-1)).toMatchObject({ name: ' a ', note: 'Typed' });
    },
  );

  test('a revert says whether it saved a revision', async () => {
    const { orders, handler } = openOrders({
      keys: { revision: 'rev' },
      links: { ...LINKS, 'revision-revert-form': '/orders/{order}/revisions/{order_revision}/revert' },
    });
    await orders.save({ ...(await orders.save({ name: 'Tea' })), name: 'Coffee' });
    const page = await open(handler);
    for (const message of [/^Reverted/, /^Nothing was saved/]) {
      await page.goto('/orders/1/revisions/1/revert');
      await press(page, 'Revert');
      expect(await messageOf(page)).toMatch(message);
      expect(await orders.load(1)).toMatchObject({ name: 'Tea', rev: 3 });
    }
  });
});

describe.each(DRIVERS)('on %s', (kind) => {
  const TABLE = 'create table "order" (id integer primary key, name text, note text)';
  const triggers = (using) =>
    kind === 'postgres'
      ? [
          `create function refuse() returns trigger language plpgsql as $$ begin raise 'Closed <today>.' ${using}; end $$`,
          'create trigger closed before update or delete on "order" for each row execute function refuse()',
        ]
      : ['update', 'delete'].map(
          (event) =>
            `create trigger on_${event} before ${event} on "order" begin select raise(abort, 'Closed <today>.'); end`,
        );
  async function postTo(...statements) {
    const { db } = await databaseWith(kind, TABLE, `insert into "order" values (1, 'Tea', null)`, ...statements);
    const call = clientOf(openOrders({}, sqlStorage(db)).handler, {
      accept: 'text/html',
      'content-type': 'application/x-www-form-urlencoded',
    });
    return (path, body = '') => call(`POST /orders/1/${path}`, { body });
  }

  const codes = kind === 'postgres' ? ['23514', '22023', 'U0001'].map((code) => `using errcode = '${code}'`) : [];
  test.each(['', ...codes])('a form shows the message of a trigger’s raise %s', async (using) => {
    const post = await postTo(...triggers(using));
    const [edit, removal] = [await post('edit', 'name=Typed'), await post('delete')];
    for (const { status, text } of [edit, removal])
      expect([status, text]).toEqual([409, expect.stringContaining('Closed &lt;today&gt;.')]);
    expect(edit.text).toContain('value="Typed"');
  });

  test('the database’s own words for a foreign key are not shown', async () => {
    const post = await postTo(
      'create table line (id integer references "order" on delete restrict)',
      'insert into line values (1)',
    );
    const { status, text } = await post('delete');
    expect([status, /foreign key/i.test(text)]).toEqual([409, false]);
  });
});
