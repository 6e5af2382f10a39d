import { defineModule, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, test } from 'vitest';
import { hasBrowser } from '../../support/browser.js';
import { clientOf } from '../../support/client.js';
import { messageOf, pathOf, press, useBrowser } from '../../support/pages.js';
import { registryOf } from '../../support/registry.js';
import { AS_PAGE, asForm, pagesAt, STORES, serveOn } from '../../support/stores.js';

const visit = useBrowser();

class Position {
  build(form) {
    form.elements = ['lat', 'lng'].map((name) => ({ name, control: 'number' }));
    form.validators.push(
      ({ values, fail }) => Boolean(values.lat) === Boolean(values.lng) || fail('Give both or none.'),
    );
  }
}

const address = {
  build(form) {
    form.elements = [
      { name: 'city', required: true },
      { name: 'code' },
      { name: 'note', control: 'textarea' },
      { name: 'position', target: 'geo', subform: Position },
    ];
    form.validators.push(async ({ values, fail }) => {
      await new Promise(setImmediate);
      if (values.city === 'Atlantis') fail('No such <place>.', 'city');
    });
  },
};

const codes = defineModule({
  id: 'codes',
  alterForm(form, { handler }) {
    if (handler === address)
      form.validators.push(({ values, fail }) => /^\d*$/.test(values.code) || fail('Code takes digits.', 'code'));
  },
});

const formOf = (elements, ...validators) => ({ build: (form) => Object.assign(form, { elements, validators }) });
const ELEMENTS = [
  { name: 'title' },
  { name: 'shipping', subform: address },
  { name: 'billing', target: 'invoice.to', subform: address, required: false },
];
const fields = { title: { type: 'string' }, shipping: { type: 'json' }, invoice: { type: 'json' } };
const orderWith = (form, handlers = {}, more = {}) => ({
  idType: 'integer',
  fields: { ...fields, ...more },
  links: { ...pagesAt('/orders', '{order}'), 'delete-form': '/orders/{order}/delete' },
  handlers: { 'form.default': form, ...handlers },
});
const ORDER = {
  title: 'First',
  shipping: { city: 'Porto', note: 'a\r\nb\rc', geo: { lat: 41.1, lng: -8.6, source: 'gps' }, floor: 3 },
  invoice: { terms: 30, to: { city: 'Faro', code: '8000' } },
};

async function open(order = orderWith(formOf(ELEMENTS)), modules = [codes], row = ORDER) {
  const defaultHandlers = { storage: MemoryStorage, access: { access: () => true } };
  const depot = {
    ...orderWith(formOf([{ name: 'shipping', subform: address }])),
    links: pagesAt('/depots', '{depot}'),
  };
  const registry = registryOf({ order, depot }, { defaultHandlers, modules });
  await registry.storage('order').save(row);
  const errors = [];
  const handler = createHandler(registry, { html: true, onError: ({ message }) => errors.push(message) });
  const call = clientOf(handler);
  const edit = (values) => call('POST /orders/1/edit', asForm(values));
  return { handler, call, edit, errors, load: (id = 1) => registry.storage('order').load(id) };
}

const faultsOf = ({ text }) => [...text.matchAll(/<li>(.*?)<\/li>/g)].map(([, item]) => item.replace(/<.*?>/g, ''));
const namesOf = ({ text }) => [...text.matchAll(/ name="(?!_relway|viewport|referrer)(.*?)"/g)].map(([, name]) => name);

test.each(STORES)('in %s, each embedding writes at its own path, and only what was touched', async (store) => {
  const { call } = await serveOn(store, { order: orderWith(formOf(ELEMENTS)) }, { order: [ORDER] });
  const values = { 'shipping.position.lat': '40', 'billing.city': 'Lagos', 'shipping.city': 'Porto' };
  expect((await call('POST /orders/1/edit', asForm(values))).status).toBe(303);
  const { shipping, invoice } = (await call('/orders/1')).body;
  expect(shipping).toEqual({ ...ORDER.shipping, geo: { lat: 40, lng: -8.6, source: 'gps' } });
  expect(invoice).toEqual({ terms: 30, to: { city: 'Lagos', code: '8000' } });
});

test("all validators run: a nested subform's, the subform's, a module's and the form's", async () => {
  const whole = ({ values, fail }) => {
    if (values['billing.city'] !== values['shipping.city']) return;
    fail('It repeats the other.', 'billing');
    fail('Check the addresses.');
  };
  const { edit, call, load } = await open(orderWith(formOf(ELEMENTS, whole)));
  const before = await load();
  const cities = { 'shipping.city': 'Atlantis', 'billing.city': 'Atlantis' };
  const answer = await edit({ ...cities, 'billing.code': 'x', 'billing.position.lat': '1' });
  expect([answer.status, ...faultsOf(answer)]).toEqual([
    422,
    'Check the addresses.',
    'Billing: It repeats the other.',
    'Billing: Position: Give both or none.',
    'Shipping: City: No such &lt;place&gt;.',
    'Billing: City: No such &lt;place&gt;.',
    'Billing: Code takes digits.',
  ]);
  expect(await load()).toEqual(before);
  const other = await call('POST /depots/add', asForm({ 'shipping.code': 'x' }));
  expect(faultsOf(other)).toEqual(['Shipping: City is required.', 'Shipping: Code takes digits.']);
});

test('an optional subform may be left out or emptied, but not half filled', async () => {
  const { edit, call, load } = await open();
  expect((await call('POST /orders/add', asForm({ 'shipping.city': 'Braga' }))).status).toBe(303);
  expect(await load(2)).toEqual({ id: 2, title: null, shipping: { city: 'Braga' }, invoice: null });
  const half = await call('POST /orders/2/edit', asForm({ 'billing.code': '1' }));
  expect(faultsOf(half)).toEqual(['Billing: City is required.']);
  expect((await edit({ 'billing.city': '', 'billing.code': '' })).status).toBe(303);
  expect((await load()).invoice).toEqual({ terms: 30 });
});

test("a subform's functions see its own values and object, and a module is told where it stands", async () => {
  const [seen, places] = [[], []];
  const shout = formOf([
    {
      name: 'town',
      target: 'city',
      fromEntity: ({ city }) => city.toUpperCase(),
      toEntity: (value, { values, entity }) => seen.push([values, entity]) && value.toLowerCase(),
    },
  ]);
  const watcher = defineModule({
    id: 'watcher',
    alterForm: (_, { entityType, operation, name, entity }) => places.push([entityType, operation, name, entity]),
  });
  const outer = formOf([{ name: 'to', subform: shout }]);
  const form = formOf([{ name: 'title' }, { name: 'bill', target: 'invoice', subform: outer }]);
  const { call, edit, load } = await open(orderWith(form), [watcher]);
  expect((await call('/orders/1/edit', AS_PAGE)).text).toContain('name="bill.to.town" type="text" value="FARO"');
  expect(places).toEqual([
    ['order', 'edit', '', await load()],
    ['order', 'edit', 'bill', ORDER.invoice],
    ['order', 'edit', 'bill.to', ORDER.invoice.to],
  ]);
  await edit({ 'bill.to.town': 'LAGOS' });
  expect([seen, (await load()).invoice.to.city]).toEqual([[[{ town: 'LAGOS' }, ORDER.invoice.to]], 'lagos']);
});

describe('field access', () => {
  const denying = (denied, name) => ({
    access: { access: () => true, fieldAccess: ({ field, operation }) => field !== name || operation !== denied },
  });

  test('a subform that the user may not change is gone, with its validators, and a post cannot write it', async () => {
    const row = { ...ORDER, shipping: { city: 'Atlantis' } };
    const { call, edit, load } = await open(orderWith(formOf(ELEMENTS), denying('update', 'shipping')), [codes], row);
    expect(namesOf(await call('/orders/1/edit', AS_PAGE)).join()).not.toContain('shipping');
    expect(faultsOf(await edit({ title: 'New', 'shipping.city': 'Mine' }))).toEqual([
      'Shipping city cannot be set with this form. Leave it out.',
    ]);
    expect((await edit({ title: 'New' })).status).toBe(303);
    expect(await load()).toMatchObject({ title: 'New', shipping: row.shipping });
  });

  test('a subform shows nothing of a value that the user may not see', async () => {
    const telling = {
      build: (form, { entity }) => Object.assign(form, { description: entity.city, elements: [{ name: 'city' }] }),
    };
    const { call } = await open(
      orderWith(formOf([{ name: 'shipping', subform: telling }]), denying('view', 'shipping')),
    );
    const page = await call('/orders/1/edit', AS_PAGE);
    expect([namesOf(page), page.text.includes('Porto')]).toEqual([['shipping.city'], false]);
  });

  test("a subform on the entity's own fields keeps those that the user may change", async () => {
    const group = formOf([{ name: 'title' }, { name: 'total' }]);
    const form = formOf([{ name: 'main', target: [], subform: group }]);
    const { call, edit, load } = await open(
      orderWith(form, denying('update', 'total'), { total: { type: 'integer' } }),
    );
    expect(namesOf(await call('/orders/1/edit', AS_PAGE))).toEqual(['main.title']);
    expect((await edit({ 'main.title': 'New', 'main.total': '1' })).status).toBe(422);
    await edit({ 'main.title': 'New' });
    expect(await load()).toMatchObject({ title: 'New', total: null });
  });
});

test("a field's own violation goes to its element, or else to its subform", async () => {
  const beforeSave = () => [
    { path: ['invoice', 'to', 'code'], message: 'Unknown.' },
    { path: ['shipping', 'floor'], message: 'Too high.' },
  ];
  const { edit } = await open(orderWith(formOf(ELEMENTS), { beforeSave }));
  expect(faultsOf(await edit({ title: 'New' }))).toEqual(['Shipping: Too high.', 'Billing: Code: Unknown.']);
});

test('a delete form drops the subforms that write, and runs its own validators', async () => {
  const confirm = formOf(
    [{ name: 'word', target: [] }],
    ({ values, fail }) => values.word === 'yes' || fail('Say yes.'),
  );
  const { call, load } = await open(orderWith(formOf([...ELEMENTS, { name: 'sure', target: [], subform: confirm }])));
  expect(namesOf(await call('/orders/1/delete', AS_PAGE))).toEqual(['sure.word']);
  expect(faultsOf(await call('POST /orders/1/delete', asForm({})))).toEqual(['Sure: Say yes.']);
  expect((await call('POST /orders/1/delete', asForm({ 'sure.word': 'yes' }))).status).toBe(303);
  expect(await load()).toBeUndefined();
});

test('a validator that throws saves nothing, and the form comes back with what was typed', async () => {
  const { edit, errors, load } = await open(orderWith(formOf(ELEMENTS, () => Promise.reject(new Error('Away')))));
  expect(await edit({ 'billing.city': 'Lagos' })).toMatchObject({
    status: 500,
    text: expect.stringContaining('Lagos'),
  });
  expect([errors, (await load()).invoice]).toEqual([['Away'], ORDER.invoice]);
});

const endless = { build: (form) => form.elements.push({ name: 'next', subform: endless }) };

test.each([
  [[{ name: 'shiping', subform: address }], 'Did you mean "shipping"'],
  [[{ name: 'title', subform: address }], 'holds no object'],
  [[{ name: 'shipping', subform: 'address' }], 'the subform "shipping" has no form handler'],
  [[{ name: 'shipping', subform: address, toEntity: String }], '"toEntity" has no effect'],
  [[{ name: 'both', target: ['shipping', 'invoice'], subform: address }], 'has one target'],
  [[{ name: 'shipping', subform: endless }], 'embedding itself'],
  [[{ name: 'shipping', subform: address }, { name: 'shipping.city' }], '"shipping.city" twice'],
])('a faulty subform is an error that names its cause (%#)', async (elements, cause) => {
  const { call, errors } = await open(orderWith(formOf(elements)));
  expect([(await call('/orders/1/edit', AS_PAGE)).status, errors]).toEqual([500, [expect.stringContaining(cause)]]);
});

describe.skipIf(!hasBrowser)('in a browser with JavaScript off', () => {
  async function openEdit() {
    const app = await open();
    const page = await visit(app.handler);
    await page.goto('/orders/1/edit');
    const group = (name) => page.getByRole('group', { name, exact: true });
    return { ...app, page, group, control: (name, label) => group(name).getByLabel(label, { exact: true }) };
  }

  test('a fault shows in its own subform, nothing typed is lost, and the save changes nothing else', async () => {
    const { page, group, control, load } = await openEdit();
    const before = await load();
    await press(page, 'Save');
    expect(await load()).toEqual(before);
    await page.goto('/orders/1/edit');
    await control('Shipping', 'City').fill('Braga');
    await control('Billing', 'Code').fill('x');
    await control('Billing', 'Lat').fill('37');
    await press(page, 'Save');
    expect(await group('Shipping').locator('.fault').count()).toBe(0);
    expect(await group('Billing').locator('.fault').allTextContents()).toEqual([
      'Code takes digits.',
      'Give both or none.',
    ]);
    await page.getByRole('link', { name: 'Billing: Position: Give both or none.' }).click();
    expect(await group('Billing').locator(':target > legend').textContent()).toBe('Position');
    await control('Billing', 'Code').fill('8001');
    await control('Billing', 'Lng').fill('-7.9');
    await press(page, 'Save');
    expect(pathOf(page)).toBe('/orders/1');
    expect(await load()).toEqual({
      ...before,
      shipping: { ...ORDER.shipping, city: 'Braga' },
      invoice: { terms: 30, to: { city: 'Faro', code: '8001', geo: { lat: 37, lng: -7.9 } } },
    });
  });

  test("after a conflict, the user's edit lands on top of another's in the same subform", async () => {
    const { page, control, call, load } = await openEdit();
    await control('Shipping', 'Code').fill('4000');
    await call('PATCH /orders/1', { body: { shipping: { city: 'Gaia' } } });
    await press(page, 'Save');
    expect(await messageOf(page)).toContain('Someone else changed this');
    await press(page, 'Save');
    expect((await load()).shipping).toEqual({ ...ORDER.shipping, city: 'Gaia', code: '4000' });
  });
});
