import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasBrowser } from '../../support/browser.js';
import { field, messageOf, pathOf, press, tabsOf, useBrowser } from '../../support/pages.js';
import { AS_PAGE, asForm, pagesAt, serveOn } from '../../support/stores.js';

const visit = useBrowser();

const album = {
  idType: 'integer',
  keys: { label: 'title' },
  fields: { title: { type: 'string' } },
  links: { ...pagesAt('/albums', '{album}'), tracks: { to: 'track', by: 'AlbumId' } },
  handlers: { access: { access: ({ entity }) => entity?.title !== 'Blue secret' } },
};
const track = {
  idType: 'integer',
  keys: { label: 'name' },
  fields: {
    name: { type: 'string' },
    AlbumId: { type: 'reference', target: 'album' },
    price: { type: 'decimal', scale: 2 },
    released: { type: 'date' },
    composer: { type: 'string' },
    played: { type: 'datetime' },
    alsoOn: { type: 'reference', target: 'album', many: true },
    cover: { type: 'binary' },
  },
  links: pagesAt('/tracks', '{track}'),
};
const titles = [
  'Blue',
  'Blue',
  'Blue secret',
  '<b>Kind of Blue',
  ...Array.from({ length: 2000 }, (_, at) => `Vol ${at}`),
];
const cover = new Uint8Array([60, 0, 255]);
const rows = {
  album: titles.map((title) => ({ title })),
  track: [
    { name: 'So What', AlbumId: 4, price: '12345678901234567890.10', released: '1959-08-17', cover },
    { name: 'River', AlbumId: 1, price: '0.99', released: '1971-06-22', played: new Date('2024-01-01T10:00Z') },
    ...Array.from({ length: 25 }, (_, at) => ({ name: `Take ${at}`, AlbumId: 2004, price: '10.00' })),
  ],
};

async function openMusic(options = {}) {
  const app = await serveOn('memory', { album, track }, rows, options);
  return { ...app, load: (id) => app.registry.storage('track').load(id) };
}
const namesOn = (page) => page.getByRole('rowheader').allTextContents();
const choicesOf = (page, label) => field(page, label).locator('option').allTextContents();

describe.skipIf(!hasBrowser)('in a browser with JavaScript off', () => {
  async function open(path) {
    const app = await openMusic();
    const page = await visit(app.handler, undefined, { javaScriptEnabled: false, timezoneId: 'Pacific/Honolulu' });
    await page.goto(path);
    return { ...app, page };
  }

  test('a list has a search box and ranges, which its count, its sort and its pages keep', async () => {
    const { page } = await open('/tracks');
    async function filter(values) {
      await page.goto('/tracks');
      await page.getByText('More filters').click();
      for (const [label, value] of Object.entries(values)) await field(page, label).fill(value);
      await press(page, 'Filter');
      for (const [label, value] of Object.entries(values)) expect(await field(page, label).inputValue()).toBe(value);
      return namesOn(page);
    }
    expect(await filter({ 'Price to': '0.99' })).toEqual(['River']);
    expect(await filter({ 'Released from': '1959-08-17', 'Released to': '1971-06-21' })).toEqual(['So What']);
    const minute = '2024-01-01T10:00';
    expect(await filter({ 'Played from (UTC)': minute, 'Played to (UTC)': minute })).toEqual(['River']);
    expect(await filter({ Search: 'TAKE' })).toHaveLength(20);
    for (const name of ['Count all', 'Name', 'Next']) await press(page, name);
    expect(await namesOn(page)).toEqual([5, 6, 7, 8, 9].map((at) => `Take ${at}`));
    expect(await page.locator('.total').textContent()).toBe('25 in all');
  });

  test('a list is narrowed to one of thousands of targets by searching for it', async () => {
    const { page } = await open('/tracks');
    await field(page, 'Find Album').fill('kind of');
    await press(page, 'Filter');
    await field(page, 'Album').selectOption({ label: '<b>Kind of Blue' });
    await press(page, 'Filter');
    expect(await namesOn(page)).toEqual(['So What']);
  });

  test('a form shows the label of a target, and finds another without saving or losing anything', async () => {
    const { page, load } = await open('/tracks/1/edit');
    const before = await load(1);
    expect(await choicesOf(page, 'Album')).toEqual(['None', '<b>Kind of Blue']);
    await field(page, 'Composer').fill('Davis');
    await field(page, 'Find Album').fill('blue');
    await press(page, 'Search for Album');
    expect(await choicesOf(page, 'Album')).toEqual(['None', '<b>Kind of Blue', 'Blue (1)', 'Blue (2)']);
    await field(page, 'Album').selectOption({ label: 'Blue (2)' });
    await field(page, 'Find Also on').fill('vol 1999');
    await Promise.all([page.waitForEvent('load'), field(page, 'Find Also on').press('Enter')]);
    await field(page, 'Vol 1999').check();
    expect(await load(1)).toEqual(before);
    await Promise.all([page.waitForEvent('load'), field(page, 'Composer').press('Enter')]);
    expect(await load(1)).toEqual({ ...before, composer: 'Davis', AlbumId: 2, alsoOn: [2004] });
  });

  test('a search does not hide that someone else saved meanwhile', async () => {
    const { page, call } = await open('/tracks/2/edit');
    await field(page, 'Name').fill('Mine');
    await call('PATCH /tracks/2', { body: { name: 'Theirs' } });
    await press(page, 'Search for Album');
    await press(page, 'Save');
    expect(await messageOf(page)).toContain('Someone else changed this');
    expect((await call('/tracks/2')).body.name).toBe('Theirs');
  });

  test('a reverse link is a tab, which leads back, and whose Add has the parent filled in', async () => {
    const { page, load } = await open('/albums/4');
    expect(await tabsOf(page)).toEqual(['View', 'Edit', 'Tracks']);
    await press(page, 'Tracks');
    expect(await namesOn(page)).toEqual(['So What']);
    expect(await page.locator('.breadcrumbs a').getAttribute('href')).toBe('/albums/4');
    await press(page, 'Add');
    await field(page, 'Released').fill('1959-08-17');
    await field(page, 'Price').fill('1.1');
    await press(page, 'Save');
    expect(pathOf(page)).toBe('/tracks/28');
    expect(await load(28)).toMatchObject({ AlbumId: 4, released: '1959-08-17', price: '1.10' });
  });

  test('bytes are saved as a file', async () => {
    const { page } = await open('/tracks/1');
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download (3 bytes)').click()]);
    expect(new Uint8Array(readFileSync(await download.path()))).toEqual(cover);
  });
});

test('a search offers the first matches, takes an id, and never finds what the user may not view', async () => {
  const { call } = await openMusic();
  const search = async (text) => (await call('POST /tracks/add', asForm({ '_relway_find.AlbumId': text }))).text;
  expect(await search('vol')).toContain('The first 50 matches');
  expect(await search('2004')).toContain('<option value="2004" selected>Vol 1999</option>');
  for (const text of ['secret', '\0%', 'x'.repeat(5000)]) expect(await search(text)).toContain('Nothing matches');
  expect(await search('3')).not.toContain('Blue secret');
  for (const path of ['/tracks?AlbumId=3', '/tracks/add?AlbumId=3'])
    expect(await call(path, AS_PAGE)).toMatchObject({ status: 200, text: expect.not.stringContaining('Blue secret') });
});

test('a page whose rows are too many to count says so', async () => {
  const { call } = await openMusic({ limits: { count: 26 } });
  expect((await call('/tracks?count=true', AS_PAGE)).text).toContain('More than 26');
});

test('a field with fixed choices has a filter, also if it is no column', async () => {
  const fields = {
    name: { type: 'string' },
    rating: { type: 'string', options: ['G', 'R'] },
    seen: { type: 'boolean' },
    secret: { type: 'string', options: ['x'], hidden: true },
  };
  const film = {
    idType: 'integer',
    fields,
    links: pagesAt('/films', '{film}'),
    handlers: { list: { columns: ['name'] } },
  };
  const { call } = await serveOn('memory', { film }, { film: [{ name: 'Up', rating: 'G' }] });
  const selects = async (path) =>
    [...(await call(path, AS_PAGE)).text.matchAll(/<select[^>]*name="(\w+)"/g)].map(([, name]) => name);
  expect(await selects('/films')).toEqual(['rating', 'seen']);
  expect(await selects('/films?rating=G')).toEqual(['rating', 'seen']);
});
