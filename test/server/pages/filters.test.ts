import axe from 'axe-core';
import { describe, expect, test } from 'vitest';
import { hasBrowser } from '../../support/browser.js';
import { DATABASES } from '../../support/databases.js';
import { field, press, useBrowser } from '../../support/pages.js';
import { AS_PAGE, pagesAt, serveOn } from '../../support/stores.js';

const visit = useBrowser();

const person = (path, id) => ({
  idType: 'integer',
  keys: { label: 'name' },
  fields: { name: { type: 'string' } },
  links: { ...pagesAt(path, `{${id}}`), payments: { to: 'payment', by: id } },
});
const payment = {
  idType: 'integer',
  keys: { label: 'title' },
  fields: {
    title: { type: 'string' },
    clerk: { type: 'reference', target: 'clerk' },
    amount: { type: 'decimal', scale: 2 },
    paid: { type: 'datetime' },
    receiptSentTo: { type: 'string' },
    customer: { type: 'reference', target: 'customer' },
    instalments: { type: 'integer' },
  },
  links: { ...pagesAt('/payments', '{payment}'), 'delete-form': '/payments/{payment}/delete' },
};
const types = { customer: person('/customers', 'customer'), clerk: person('/clerks', 'clerk'), payment };
const named = (names) => names.map((name) => ({ name }));
const paid = (title, customer, clerk, time) => ({
  title,
  customer,
  clerk,
  amount: '2.99',
  paid: new Date(`2024-01-${time}Z`),
  receiptSentTo: 'accounts.payable.department@subsidiary.example.org',
  instalments: title.length,
});
const rows = {
  customer: named(['Mary Smith', 'John Smith', ...Array.from({ length: 200 }, (_, at) => `Guest ${at}`)]),
  clerk: named(['Mike', 'Jon']),
  payment: [
    paid('Early', 1, 1, '01T15:16:00'),
    paid('Noon', 1, 2, '01T15:16:59.999'),
    paid('Late', 1, 2, '01T23:59:30'),
    paid('Midnight', 2, 2, '02T00:00:00'),
  ],
};
const ALL = ['Early', 'Noon', 'Late', 'Midnight'];

const titlesOn = (page) => page.getByRole('rowheader').allTextContents();
const messageBeside = async (page, label) =>
  page.locator(`#${await field(page, label).getAttribute('aria-describedby')}`).textContent();

async function open(path, options = {}) {
  const { handler } = await serveOn('memory', types, rows);
  const page = await visit(handler, undefined, { javaScriptEnabled: false, ...options });
  await page.goto(path);
  return page;
}

async function filter(page, values) {
  for (const [label, value] of Object.entries(values)) await field(page, label).fill(value);
  await press(page, 'Filter');
  return titlesOn(page);
}

describe.each(['memory', ...DATABASES])('on %s', (store) => {
  test.each([
    ['paid[lte]=2024-01-01T23:59', ['Early', 'Noon', 'Late']],
    ['paid[gte]=2024-01-01T15:16&paid[lte]=2024-01-01T15:16', ['Early', 'Noon']],
    ['paid[lte]=2024-01-01T15:16:58', ['Early']],
    ['paid[lte]=2024-01-01T15:16Z', ['Early']],
    ['paid[lte]=9999-12-31T23:59', ALL],
  ])('a time without a zone is a whole minute or second: %s', async (query, titles) => {
    const { call } = await serveOn(store, types, rows);
    const { text } = await call(`/payments?${query}`, AS_PAGE);
    expect([...text.matchAll(/<th scope="row"><a [^>]*>(\w+)/g)].map(([, title]) => title)).toEqual(titles);
  });
});

test('filters that are refused only together keep their boxes, and a fault that has no box is an error page', async () => {
  const { call } = await serveOn('memory', types, rows, { limits: { conditions: 1 } });
  const { status, text } = await call('/payments?amount[gte]=1&amount[lte]=7', AS_PAGE);
  expect(status).toBe(400);
  expect(text).toMatch(/value="7".*at most 1 conditions/s);
  for (const query of ['colour=red', 'amount[gt]=x', 'amount[gte]=1&cursor=x'])
    expect(await call(`/payments?${query}`, AS_PAGE)).toMatchObject({
      status: 400,
      text: expect.stringContaining('Bad Request'),
    });
});

test('a list shows the column that a parameter of its template filters by', async () => {
  const links = { ...payment.links, collection: '/payments{?parts}' };
  const { call } = await serveOn(
    'memory',
    { ...types, payment: { ...payment, links, params: { parts: 'instalments' } } },
    rows,
  );
  expect((await call('/payments?parts=8', AS_PAGE)).text).toContain('<td data-label="Instalments"><div>8</div>');
});

test('the column of a label with several properties is named after the type', async () => {
  const keys = { label: ['title', 'customer'] };
  const { call } = await serveOn('memory', { ...types, payment: { ...payment, label: 'Payment', keys } }, rows);
  expect((await call('/payments', AS_PAGE)).text).toContain('<a href="/payments?sort=title">Payment</a>');
});

describe.skipIf(!hasBrowser)('in a browser', () => {
  test('each mistake is answered beside its box, and all that was typed is kept', async () => {
    const page = await open('/payments?instalments[gte]=1');
    const typed = { Search: 'x'.repeat(1001), 'Amount from': '1', 'Instalments from': '1.5' };
    expect(await filter(page, typed)).toEqual([]);
    for (const [label, value] of Object.entries(typed)) expect(await field(page, label).inputValue()).toBe(value);
    expect(await messageBeside(page, 'Search')).toBe('The text must have at most 1000 characters.');
    expect(await messageBeside(page, 'Instalments from')).toMatch(/^Instalments must be /);
    expect(await page.getByRole('alert').count()).toBe(2);
    expect(await filter(page, { Search: '', 'Instalments from': '6' })).toEqual(['Midnight']);
  });

  test('a name in the filter of a reference is matched by label', async () => {
    const page = await open('/payments?customer=John Smith');
    expect(await titlesOn(page)).toEqual(['Midnight']);
    expect(await filter(page, { 'Find Customer': 'mary' })).toEqual(['Early', 'Noon', 'Late']);
    expect(await field(page, 'Customer').locator(':checked').textContent()).toBe('Mary Smith');

    expect(await filter(page, { 'Find Customer': '<b>Nobody' })).toEqual([]);
    expect(await field(page, 'Find Customer').inputValue()).toBe('<b>Nobody');
    expect(await messageBeside(page, 'Find Customer')).toBe('Nothing matches “<b>Nobody”.');

    await page.goto('/payments?clerk=Nobody');
    expect(await messageBeside(page, 'Clerk')).toBe('Choose one from this list.');

    await page.goto('/payments?customer=smith');
    expect(await messageBeside(page, 'Find Customer')).toContain('2 matches');
    await field(page, 'Customer').selectOption({ label: 'John Smith' });
    expect(await filter(page, {})).toEqual(['Midnight']);
  });

  test('a name is answered beside the box if the targets may not be listed', async () => {
    const clerk = { ...types.clerk, handlers: { access: { access: () => false } } };
    const page = await visit((await serveOn('memory', { ...types, clerk }, rows)).handler);
    await page.goto('/payments');
    expect(await filter(page, { 'Find Clerk': 'Mike' })).toEqual([]);
    expect(await field(page, 'Find Clerk').inputValue()).toBe('Mike');
    expect(await messageBeside(page, 'Find Clerk')).toContain('can only find these by their ID');
  });

  test('the whole minute stays in its boxes and in force after sorting', async () => {
    const page = await open('/payments');
    await filter(page, { 'Paid from (UTC)': '2024-01-01T15:16', 'Paid to (UTC)': '2024-01-01T15:16' });
    await press(page, 'Title');
    expect(await field(page, 'Paid to (UTC)').inputValue()).toBe('2024-01-01T15:16');
    expect(await filter(page, {})).toEqual(['Early', 'Noon']);
  });

  test('a list shows the column that it is filtered by', async () => {
    const page = await open('/payments');
    const heading = page.getByRole('columnheader', { name: 'Instalments' });
    expect(await heading.count()).toBe(0);
    await page.getByText('More filters').click();
    await filter(page, { 'Instalments from': '8' });
    expect(await heading.count()).toBe(1);
    expect(await page.locator('td[data-label=Instalments]').allTextContents()).toEqual(['8']);
  });

  test('Reset and a delete stay with the customer whose payments these are', async () => {
    const page = await open('/customers/1');
    await press(page, 'Payments');
    await field(page, 'Clerk').selectOption({ label: 'Jon' });
    expect(await filter(page, { Search: 'late' })).toEqual(['Late']);
    await press(page, 'Reset');
    expect(await titlesOn(page)).toEqual(['Early', 'Noon', 'Late']);
    await press(page, 'Delete: Noon');
    await press(page, 'Delete');
    expect(await titlesOn(page)).toEqual(['Early', 'Late']);
  });

  test('Reset clears a reference that was chosen in the filter', async () => {
    const page = await open('/payments');
    await field(page, 'Clerk').selectOption({ label: 'Mike' });
    expect(await filter(page, {})).toEqual(['Early']);
    await press(page, 'Reset');
    expect(await titlesOn(page)).toEqual(ALL);
  });

  test.each([
    [375, 667, true],
    [375, 667, false],
    [844, 390, false],
  ])('at %i × %i px, rows are in view and the list fits (JavaScript: %s)', async (width, height, javaScriptEnabled) => {
    const page = await open('/payments', { viewport: { width, height }, javaScriptEnabled });
    const row = await page.getByRole('rowheader').first().boundingBox();
    expect(row.y + row.height).toBeLessThan(height);
    await page.getByText('More filters').click();
    expect(await filter(page, { 'Amount from': '1', 'Instalments from': '8' })).toEqual(['Midnight']);
    expect(await field(page, 'Amount from').isVisible()).toBe(true);
    await page.goto('/payments?customer=1&instalments[gte]=1');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
  });

  test('a filter with mistakes passes axe', async () => {
    const page = await open('/payments?customer=Nobody&amount[gte]=x', { javaScriptEnabled: true });
    await page.evaluate(axe.source);
    expect(await page.evaluate('axe.run({ preload: false }).then((it) => it.violations.map(({ id }) => id))')).toEqual(
      [],
    );
  });
});
