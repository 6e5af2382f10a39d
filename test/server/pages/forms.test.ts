import { createRegistry, defineModule, EntityType, Field, MemoryStorage } from 'relway';
import { Component, html } from 'relway/html';
import { createHandler } from 'relway/http';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { hasBrowser } from '../../support/browser.js';
import { clientOf } from '../../support/client.js';
import { field, messageOf, pathOf, press, tabsOf, useBrowser } from '../../support/pages.js';
import { registryOf } from '../../support/registry.js';

const open = useBrowser();
const LINKS = {
  canonical: '/n/{n}',
  'edit-form': '/n/{n}/edit',
  'delete-form': '/n/{n}/delete',
  collection: '/n',
  'create-form': '/new',
};

async function setUp(type, row, options = {}) {
  const defaultHandlers = { storage: MemoryStorage, access: { access: () => true } };
  const registry = registryOf({ n: { links: LINKS, ...type } }, { defaultHandlers, ...options });
  const stored = await registry.storage('n').save({ id: 'x', ...row });
  const errors = [];
  const handler = createHandler(registry, { html: true, index: true, onError: (error) => errors.push(error.message) });
  const call = clientOf(handler, { accept: 'text/html' });
  const post = (path, values) =>
    call(`POST ${path}`, {
      body: String(new URLSearchParams(values)),
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
    });
  return { handler, stored, errors, call, post, load: (id = stored.id) => registry.storage('n').load(id) };
}

describe.runIf(hasBrowser)('in a browser', () => {
  test('saving changes only what was touched', async () => {
    const samples = {
      crlf: ['text', '\r\na\r\nb\rc\n'],
      broken: ['string', ' one\ntwo '],
      empty: ['string', ''],
      unset: ['string', null],
      flag: ['boolean', null],
      seconds: ['datetime', new Date('2030-01-02T03:04:05.678+05:30')],
      minutes: ['datetime', new Date('0099-01-02T03:04:00Z')],
      tiny: ['number', 1e-7],
      huge: ['integer', 2n ** 62n + 1n],
      data: ['json', { b: '\r\n', a: [] }],
      lines: ['string', ['a ', 'b'], { many: true }],
      blanks: ['string', ['', 'a\nb'], { many: true }],
      legacy: ['string', 'gone', { options: ['a', 'b'] }],
      picks: ['string', ['b', 'a', 'a'], { many: true, options: ['a', 'b'] }],
      dangling: ['reference', 'nowhere', { target: 'n' }],
      secret: ['string', 'unseen'],
      edited: ['string', 'before'],
    };
    const map = (write) => Object.fromEntries(Object.entries(samples).map(([name, sample]) => [name, write(sample)]));
    const access = {
      access: () => true,
      fieldAccess: ({ field, operation }) => !(field === 'secret' && operation === 'view'),
    };
    const fields = map(([type, , options]) => ({ type, ...options }));
    const { handler, stored, load } = await setUp(
      { keys: { revision: 'rev' }, fields, handlers: { access } },
      map(([, value]) => value),
    );
    const page = await open(handler, undefined, { javaScriptEnabled: false, timezoneId: 'Asia/Tokyo' });
    await page.goto('/n/x/edit');
    expect(await page.content()).not.toContain('Secret');
    await press(page, 'Save');
    expect([await messageOf(page), await load()]).toEqual(['There were no changes to be saved.', stored]);
    await press(page, 'Edit');
    await field(page, 'Edited').fill('after');
    await press(page, 'Save');
    expect(await load()).toEqual({ ...stored, edited: 'after', rev: 2 });
  });

  test('a control that cannot hold its value gives way, and a list is never cut into letters', async () => {
    const row = {
      day: '31/01/2030',
      phone: '+44 20',
      mail: 'a@b.test ',
      at: new Date(5),
      days: { on: [1, 2] },
      list: [],
    };
    const text = { type: 'string' };
    const fields = {
      day: text,
      phone: text,
      mail: text,
      at: { type: 'datetime' },
      days: { type: 'json' },
      list: { ...text, many: true },
    };
    const choices = [1, 2, 3].map((value) => ({ value, label: `Day ${value}` }));
    const elements = [
      ...Object.entries({ day: 'date', phone: 'number', mail: 'email', at: 'time', list: 'text' }).map(
        ([name, control]) => ({ name, control }),
      ),
      { name: 'on', target: 'days.on', control: 'checkboxes', choices },
    ];
    const { handler, stored, load } = await setUp(
      { fields, handlers: { 'form.edit': { build: (form) => (form.elements = elements) } } },
      row,
    );
    const page = await open(handler);
    await page.goto('/n/x/edit');
    await field(page, 'List').fill('12');
    await field(page, 'Day 3').check();
    await press(page, 'Save');
    expect(await load()).toEqual({ ...stored, list: ['12'], days: { on: [1, 2, 3] } });
  });

  test.each(['field', 'entity'])('text is shown back when the right to its %s is lost while typing', async (lost) => {
    let withdrawn;
    const access = {
      access: () => withdrawn !== 'entity',
      fieldAccess: ({ operation }) => withdrawn !== 'field' || operation === 'view',
    };
    const page = await open(
      (await setUp({ fields: { body: { type: 'text' }, other: { type: 'string' } }, handlers: { access } })).handler,
    );
    await page.goto('/n/x/edit');
    await field(page, 'Body').fill('Precious');
    withdrawn = lost;
    await press(page, 'Save');
    expect(await page.locator('.details pre').allTextContents()).toEqual(['Precious']);
  });

  test('a new entity gets the initial values that its form showed', async () => {
    let serial = 0;
    @EntityType({
      id: 'ticket',
      links: { 'create-form': '/new' },
      handlers: { storage: MemoryStorage, access: { access: () => true } },
    })
    class Ticket {
      @Field({ type: 'integer' }) code = ++serial;
    }
    const registry = createRegistry({ entityTypes: [Ticket] });
    const page = await open(createHandler(registry, { html: true }));
    await page.goto('/new');
    const code = Number(await field(page, 'Code').inputValue());
    await press(page, 'Save');
    expect(await registry.storage(Ticket).list()).toMatchObject([{ code }]);
  });

  test('markup shows as text wherever it is, and a script never becomes a link', async () => {
    const evil = `"'></textarea></title><img src=x onerror=alert(1)>`;
    const type = {
      label: evil,
      keys: { label: 'title' },
      links: {
        ...LINKS,
        about: { template: '/n/{n}/about', title: evil },
        related: { template: '{+site}', route: false },
      },
      fields: {
        title: { type: 'string', label: evil },
        body: { type: 'text' },
        site: { type: 'string' },
        pick: { type: 'string', options: [evil] },
      },
      handlers: { view: { render: ({ entity, content }) => html`<a href="${entity.site}">Site</a>${content()}` } },
    };
    const { handler } = await setUp(type, {
      id: evil,
      title: evil,
      body: evil,
      pick: evil,
      site: ' Java\tScript:alert(1)',
    });
    const page = await open(handler);
    const self = `/n/${encodeURIComponent(evil)}`;
    for (const path of [
      '/',
      '/n',
      `/n?title=${encodeURIComponent(evil)}`,
      `/n?${encodeURIComponent(evil)}=1`,
      self,
      `${self}/edit`,
      `${self}/delete`,
    ]) {
      await page.goto(path);
      expect([path, await page.locator('img, [href*="script:" i]').count()]).toEqual([path, 0]);
      expect(await page.locator('body').textContent()).toContain(evil);
    }
  });

  test('inside a variant, tabs and redirects stay in it', async () => {
    const links = Object.fromEntries(
      Object.entries(LINKS).map(([rel, path]) => [rel, [path, { template: `/g/{group}${path}`, variant: 'group' }]]),
    );
    const page = await open((await setUp({ links, fields: { title: { type: 'string' } } })).handler);
    await page.goto('/g/7/n');
    const paths = [];
    for (const name of ['Add', 'Save', 'Edit', 'Save', 'Delete', 'Delete']) {
      await press(page, name);
      paths.push(pathOf(page).replace(/[\da-f-]{36}/, 'ID'));
    }
    expect(paths).toEqual(['/g/7/new', '/g/7/n/ID', '/g/7/n/ID/edit', '/g/7/n/ID', '/g/7/n/ID/delete', '/g/7/n']);
  });

  test('where canonical and edit-form share a path, it is the form', async () => {
    const page = await open(
      (await setUp({ links: { ...LINKS, 'edit-form': '/n/{n}' }, fields: { title: { type: 'string' } } })).handler,
    );
    await page.goto('/n/x');
    await field(page, 'Title').fill('New');
    await press(page, 'Save');
    expect([await tabsOf(page), await messageOf(page)]).toEqual([['Edit', 'Delete'], 'Your changes were saved.']);
  });
});

describe('elements', () => {
  const address = {
    type: 'json',
    schema: z.object({ city: z.string().min(3, 'Short city.'), zip: z.string('No zip.') }),
  };
  const withElements = (elements, handlers) => ({
    fields: { address },
    handlers: { 'form.edit': { build: (form) => (form.elements = elements) }, ...handlers },
  });
  const faults = ({ text }) =>
    [...text.matchAll(/<li>(?:<a href="#element-(\d)">)?([^<]*)/g)].map(
      ([, at, message]) => `${at ?? 'top'} ${message}`,
    );

  test('a violation goes to the closest target that contains it, or to the top', async () => {
    const city = { name: 'city', target: 'address.city' };
    const both = await setUp(withElements([{ name: 'address' }, city]));
    expect(faults(await both.post('/n/x/edit', { city: 'x' }))).toEqual(['0 Address: No zip.', '1 City: Short city.']);
    const one = await setUp(withElements([city]));
    expect(faults(await one.post('/n/x/edit', { city: 'x' }))).toEqual(['top No zip.', '0 City: Short city.']);
  });

  test('a path inside JSON leaves the rest of it alone', async () => {
    const { post, load } = await setUp(withElements([{ name: 'city', target: 'address.city' }]), {
      address: { city: 'Old', zip: '1' },
    });
    expect((await post('/n/x/edit', { city: 'New', address: 'null' })).status).toBe(303);
    expect((await load()).address).toEqual({ city: 'New', zip: '1' });
  });

  test('one with several targets needs both mappings', async () => {
    const { call, errors } = await setUp(
      withElements([{ name: 'all', target: ['address.city', 'address.zip'], fromEntity: () => '' }]),
    );
    expect([(await call('/n/x/edit')).status, errors]).toEqual([
      500,
      [expect.stringContaining('both a fromEntity and a toEntity')],
    ]);
  });

  test('what was typed comes back even when the server fails', async () => {
    const beforeSave = () => Promise.reject(new Error('secret'));
    const { post } = await setUp({ fields: { title: { type: 'string' } }, handlers: { beforeSave } });
    const { status, text } = await post('/n/x/edit', { title: 'Precious' });
    expect([status, text.includes('value="Precious"'), text.includes('secret')]).toEqual([500, true, false]);
  });

  test('a delete form can ask for more than a click', async () => {
    const confirm = {
      name: 'confirm',
      target: [],
      toEntity: (value, { entity, fail }) => value === entity.id || fail('Type its id.'),
    };
    const { post, load } = await setUp({
      handlers: { 'form.delete': { build: (form) => form.elements.push(confirm) } },
    });
    expect(faults(await post('/n/x/delete', { confirm: 'y' }))).toEqual(['0 Confirm: Type its id.']);
    expect([(await post('/n/x/delete', { confirm: 'x' })).status, await load()]).toEqual([303, undefined]);
  });

  test('a bundle or a field that the user may not set cannot be posted', async () => {
    const access = {
      access: ({ operation, bundle }) => operation !== 'create' || bundle !== 'c',
      fieldAccess: ({ field, bundle, operation }) => !(field === 'pin' && bundle === 'b' && operation === 'update'),
    };
    const { post, load } = await setUp({
      keys: { bundle: 'kind' },
      bundles: ['a', 'b', 'c'],
      fields: { pin: { type: 'boolean' } },
      handlers: { access },
    });
    const statuses = [];
    for (const values of [{ kind: 'c' }, { kind: 'b', pin: '1' }, { kind: 'b' }])
      statuses.push((await post('/new', { id: 'y', ...values })).status);
    expect([statuses, await load('y')]).toEqual([[403, 403, 303], { id: 'y', kind: 'b', pin: null }]);
  });
});

describe('components', () => {
  const cssOf = async (call, path) =>
    (await call(/rel="stylesheet" href="([^"]*)"/.exec((await call(path)).text)[1].replaceAll('&amp;', '&'))).text;

  test('their CSS goes only with the pages that use them, and a module replaces one', async () => {
    @Component({ id: 'my-table', replaces: 'table', props: ['rows'], css: '.mine { color: red; }' })
    class Table {
      render(props) {
        return html`<p class="mine">${Object.keys(props)}: ${props.rows.length}</p>`;
      }
    }
    const { call } = await setUp({}, {}, { modules: [defineModule({ id: 'theme', plugins: [Table] })] });
    expect((await call('/n')).text).toContain('<p class="mine">rows: 1</p>');
    expect(await cssOf(call, '/n')).toContain('.mine');
    expect(await cssOf(call, '/n')).not.toContain('.table');
    expect(await cssOf(call, '/n/x')).not.toContain('.mine');
  });

  test('a missing prop is named', async () => {
    const { call, errors } = await setUp({ handlers: { list: { render: ({ ui }) => ui.render('empty-state') } } });
    expect([(await call('/n')).status, errors]).toEqual([500, [expect.stringContaining('needs the prop "text"')]]);
  });
});

test('without the option there are no pages, and the explorer is off by default', async () => {
  const call = clientOf(createHandler(registryOf({}), { index: true }));
  expect((await call('/', { headers: { accept: 'text/html, */*;q=0.8' } })).headers['content-type']).toBe(
    'application/hal+json',
  );
  expect((await (await setUp({})).call('/_relway/explorer')).status).toBe(404);
});

test('a refused form with very many values comes back with one box for each', async () => {
  const { post } = await setUp({ fields: { tags: { type: 'string', many: true, options: ['a'] } } });
  const values = Array.from({ length: 20_000 }, (_, at) => ['tags', String(at % 10_000)]);
  const { status, text } = await post('/n/x/edit', values);
  expect(status).toBe(422);
  expect(text.match(/name="tags" value="\d+" checked/g)).toHaveLength(10_000);
});
