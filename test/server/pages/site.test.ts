import axe from 'axe-core';
import { describe, expect, test } from 'vitest';
import { hasBrowser } from '../../support/browser.js';
import { listen } from '../../support/listen.js';
import { field, messageOf, pathOf, press, tabsOf, useBrowser } from '../../support/pages.js';
import { openSite } from '../../support/site.js';

const open = useBrowser();

describe.runIf(hasBrowser)('the site, with JavaScript off', () => {
  test('a guest reads, and is offered nothing else', async () => {
    const page = await open((await openSite()).handler);
    await page.goto('/node');
    expect(await page.getByRole('rowheader').allTextContents()).toEqual(['About this site', 'Declare each link once']);
    await press(page, 'Declare each link once');
    expect(await tabsOf(page)).toEqual(['View', 'Comments']);
    expect(await page.content()).not.toMatch(/\/edit|\/delete|\/add/);
    expect(await page.locator('link[rel=canonical]').getAttribute('href')).toBe('/node/1');
    for (const path of ['/node/1/edit', '/node/3', '/node/add/article', '/_relway/explorer']) {
      expect((await page.goto(path)).status()).toBe(403);
    }
  });

  test.each(['author', 'admin'])(
    'an %s creates, fails validation, fixes it, edits, reverts and deletes',
    async (role) => {
      const { handler, registry } = await openSite();
      const page = await open(handler, role);
      await page.goto('/node');
      await press(page, 'Add');
      expect(await page.locator('.cards a').allTextContents()).toEqual(
        role === 'admin' ? ['Article', 'Page'] : ['Article'],
      );
      await press(page, 'Article');
      expect(await field(page, 'Author').count()).toBe(role === 'admin' ? 1 : 0);

      const typed = { Body: '\nTwo\n\nlines ', Coordinates: '95, 10', 'Review time': '10:30' };
      for (const [label, text] of Object.entries(typed)) await field(page, label).fill(text);
      await field(page, 'Travel').check();
      await field(page, 'Published').uncheck();
      await press(page, 'Save');
      for (const [label, text] of Object.entries(typed)) expect(await field(page, label).inputValue()).toBe(text);
      expect([await field(page, 'Travel').isChecked(), await field(page, 'Published').isChecked()]).toEqual([
        true,
        false,
      ]);
      expect(await page.locator('.element:has(.fault) > label').allTextContents()).toEqual([
        'Title',
        'Coordinates',
        'Review date',
      ]);

      for (const [label, text] of Object.entries({
        Title: 'Mine',
        Coordinates: '45, 10',
        'Review date': '2030-01-02',
      })) {
        await field(page, label).fill(text);
      }
      await press(page, 'Save');
      expect([pathOf(page), await messageOf(page)]).toEqual(['/node/4', 'Created and saved.']);
      expect(await tabsOf(page)).toEqual(['View', 'Edit', 'Delete', 'Revisions', 'Comments', 'Stats']);
      const created = await registry.storage('node').load(4);
      expect(created).toMatchObject({
        body: typed.Body,
        tags: [3],
        published: false,
        place: { lat: 45, lng: 10 },
        author: role === 'admin' ? 1 : 2,
      });

      await press(page, 'Edit');
      await field(page, 'Review time').fill('11:45');
      await field(page, 'Coordinates').fill('');
      await press(page, 'Save');
      expect(await registry.storage('node').load(4)).toEqual({
        ...created,
        vid: 2,
        place: null,
        reviewBy: new Date('2030-01-02T11:45Z'),
      });

      for (const name of ['Revisions', 'Revision 1', 'Revert', 'Revert']) await press(page, name);
      expect(await registry.storage('node').load(4)).toEqual({ ...created, vid: 3 });
      await press(page, 'Stats');
      expect([await page.locator('dd').textContent(), await page.locator('.message').count()]).toEqual(['2', 0]);
      for (const name of ['Delete', 'Delete']) await press(page, name);
      expect([pathOf(page), await messageOf(page), await registry.storage('node').load(4)]).toEqual([
        '/node',
        'It was deleted.',
        undefined,
      ]);
    },
  );

  test("when two edit at once, the second is told, keeps their text, and does not undo the first's", async () => {
    const { handler, registry } = await openSite();
    const [first, second] = [await open(handler, 'admin'), await open(handler, 'author')];
    for (const page of [first, second]) await page.goto('/node/1/edit');
    await field(first, 'Title').fill('Theirs');
    await field(first, 'Body').fill('Their body');
    await press(first, 'Save');
    await field(second, 'Body').fill('My body');
    await press(second, 'Save');
    expect(await messageOf(second)).toContain('Someone else changed this');
    expect([await field(second, 'Body').inputValue(), await second.locator('.theirs').textContent()]).toEqual([
      'My body',
      'Saved meanwhile: Their body',
    ]);
    await press(second, 'Save');
    expect(await registry.storage('node').load(1)).toMatchObject({ title: 'Theirs', body: 'My body' });
  });

  test('a collection sorts, filters and pages', async () => {
    const { handler, registry } = await openSite();
    for (let at = 10; at < 35; at++)
      await registry.storage('node').save({ type: 'page', title: `P${at}`, published: true });
    const page = await open(handler);
    await page.goto('/node');
    await field(page, 'Type').selectOption('page');
    for (const name of ['Filter', 'Title', 'Next']) await press(page, name);
    expect(await page.getByRole('rowheader').allTextContents()).toEqual(['P29', 'P30', 'P31', 'P32', 'P33', 'P34']);
    await field(page, 'Search').fill('none');
    await press(page, 'Filter');
    expect(await page.locator('.empty').textContent()).toBe('Nothing matches this filter.');
  });

  test('it works by keyboard alone', async () => {
    const page = await open((await openSite()).handler, 'admin');
    await page.goto('/term/add');
    for (const key of ['Tab', 'Enter', 'Tab', 'Tab']) await page.keyboard.press(key);
    await page.keyboard.type('Typed');
    await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
    expect(await page.locator('h1').textContent()).toBe('Typed');
  });

  test('a form on another site cannot post here', async () => {
    const { handler, registry } = await openSite();
    const page = await open(handler, 'admin');
    await page.goto('/');
    const form = `<main><form method="post" action="${page.url()}node/1/delete"><button>Win</button></form></main>`;
    const other = await listen((_, response) => response.setHeader('content-type', 'text/html').end(form));
    await page.goto(other.origin);
    await press(page, 'Win');
    await other.close();
    expect(await page.locator('main').textContent()).toContain('sent from another site');
    expect(await registry.storage('node').load(1)).toBeDefined();
  });

  test('the explorer says who added a link, and which route a URL matches', async () => {
    const page = await open((await openSite()).handler, 'admin');
    await page.goto('/_relway/explorer');
    await field(page, 'A URL or a path').fill('https://example.com/node/1/comments/2');
    await press(page, 'Match');
    expect((await page.locator('dd').allTextContents()).join(' ')).toBe(
      'entity.comment.canonical /node/{node}/comments/{comment} view 1 2',
    );
    expect(await page.getByRole('row', { name: /^stats/ }).textContent()).toContain('module "stats"');
    expect(await page.getByRole('img').getAttribute('aria-label')).toContain('comment refers to node');
  });
});

test.runIf(hasBrowser).each([
  ['light', 1200],
  ['dark', 375],
])('in %s at %i px, every page passes axe, fits the window and keeps to its policy', async (colorScheme, width) => {
  const { handler, call } = await openSite();
  await call('PATCH /node/1', { as: 'admin', body: { title: 'Long'.repeat(30) } });
  const page = await open(handler, 'admin', { colorScheme, viewport: { width, height: 800 } });
  const complaints = [];
  page.on('console', (message) => /Content Security Policy/i.test(message.text()) && complaints.push(message.text()));
  const inspect = async () => {
    await page.evaluate(axe.source);
    const violations = await page.evaluate(
      'axe.run({ preload: false }).then((it) => it.violations.map(({ id, nodes }) => id + nodes[0].html))',
    );
    const state = await page.evaluate(
      '[document.documentElement.scrollWidth, getComputedStyle(document.body).marginTop]',
    );
    expect([page.url(), violations, ...state]).toEqual([page.url(), [], width, '0px']);
  };
  const ofNode = [
    '',
    '/revisions',
    '/revisions/1',
    '/revisions/1/revert',
    '/delete',
    '/stats',
    '/comments',
    '/comments/1',
    '/edit',
  ];
  const paths = [
    '/',
    '/node',
    '/node?limit=1',
    '/node/2/comments',
    '/node/add',
    '/user/add',
    '/nope',
    '/rels/stats',
    '/_relway/explorer?url=/x',
  ];
  for (const path of [...paths, ...ofNode.map((tail) => `/node/1${tail}`)]) {
    const headers = (await page.goto(path)).headers();
    expect([headers['content-security-policy'], headers.link]).toEqual([
      expect.stringMatching(/^default-src 'self';/),
      expect.stringContaining('rel='),
    ]);
    await inspect();
  }
  for (const title of ['', 'Short']) {
    await field(page, 'Title').fill(title);
    await press(page, 'Save');
    await inspect();
  }
  expect(complaints).toEqual([]);
});
