import express from 'express';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hasBrowser } from '../../support/browser.js';
import { clientOf } from '../../support/client.js';
import { assetsOf, assetUrls, modulesOf, siteOf, source } from '../../support/components.js';
import { listen } from '../../support/listen.js';
import { field, useBrowser } from '../../support/pages.js';
import { openSite } from '../../support/site.js';

const open = useBrowser();
const script = (id) => `const name = '${id}';
for (const element of document.querySelectorAll('.' + name)) element.append(' ran ✓');`;
const FILES = {
  'kit/card/card.component.js': source('card'),
  'kit/card/card.css': '.card { color: rgb(1, 2, 3); }',
  'kit/card/card.js': script('card'),
  'kit/chip/chip.component.js': source('chip'),
  'kit/chip/chip.js': script('chip'),
};
const render = (ui) => ['card', 'card', 'chip'].map((id) => ui.render(id));
const setUp = async (files = {}, options = {}) => siteOf(await modulesOf({ ...FILES, ...files }), render, options);
const mounted = (handler) => ({ node: express().use('/shop', handler.node) });

test('CSS and scripts go only with the pages that render their component', async () => {
  const { call } = await setUp();
  expect(await assetsOf(call, '/n')).toEqual({
    css: expect.stringContaining('rgb(1, 2, 3)'),
    scripts: [script('card'), script('chip')],
  });
  expect(await assetsOf(call, '/')).toEqual({ css: expect.not.stringContaining('rgb(1, 2, 3)'), scripts: [] });
});

test('a URL may be cached for ever, and changes with its content alone', async () => {
  const { call } = await setUp();
  const urls = assetUrls(await call('/n'));
  const headers = await Promise.all(urls.map(async (url) => (await call(url)).headers));
  expect(headers.map((it) => [it['content-type'].split(';')[0], it['cache-control'], it.vary])).toEqual(
    ['css', 'javascript', 'javascript'].map((type) => [
      `text/${type}`,
      'public, max-age=31536000, immutable',
      undefined,
    ]),
  );

  const changed = await setUp({ 'kit/card/card.css': '.card {}', 'kit/card/card.js': '// new' });
  expect(assetUrls(await changed.call('/n')).map((url, at) => url === urls[at])).toEqual([false, false, true]);
  for (const url of urls.slice(0, 2)) expect((await changed.call(url)).headers['cache-control']).toBe('no-store');
});

test.each(['', '?part=none', '?part=table', '?part=__proto__', '?part=card.component.js', '?part=%ff'])(
  'there is no script at "%s"',
  async (query) => {
    const { call, errors } = await setUp();
    expect([400, 404]).toContain((await call(`/_relway/script.js${query}`)).status);
    expect(errors).toEqual([]);
  },
);

test("a replaced component's files are served whatever its module is called", async () => {
  const id = 'a&b, "é"';
  const wrapper = source('card', 'props: []', `\${ui.render('${id}:card')}`);
  const [kit, theme] = await modulesOf(
    { ...FILES, 'theme/card/card.component.js': wrapper },
    { kit: {}, theme: { weight: -1 } },
  );
  const { css, scripts } = await assetsOf(siteOf([{ ...kit, id }, theme], render).call, '/n');
  expect([css.includes('rgb(1, 2, 3)'), scripts[0]]).toEqual([true, script('card')]);
});

test.each([
  ['a mount path', {}, mounted],
  ['the path of baseUrl', { baseUrl: 'http://site.test/shop' }, (handler) => handler],
])('they are served under %s', async (_, options, mount) => {
  const { origin, close } = await listen(mount((await setUp({}, options)).handler).node);
  onTestFinished(close);
  const call = clientOf(origin, { accept: 'text/html' });
  expect(assetUrls(await call('/shop/n')).map((url) => url.split('?')[0])).toEqual(
    ['style.css', 'script.js', 'script.js'].map((name) => `/shop/_relway/${name}`),
  );
  expect((await assetsOf(call, '/shop/n')).scripts).toEqual([script('card'), script('chip')]);
});

describe.runIf(hasBrowser)('in Chromium', () => {
  test('under the default policy and a mount path, CSS applies and each script runs once', async () => {
    const page = await open(mounted((await setUp()).handler), undefined, {});
    const complaints = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && complaints.push(message.text()));
    const response = await page.goto('/shop/n');
    expect(response.headers()['content-security-policy']).toMatch(/^default-src 'self';/);
    expect(await page.locator('p.card, p.chip').allTextContents()).toEqual(['card ran ✓', 'card ran ✓', 'chip ran ✓']);
    expect(await page.evaluate("getComputedStyle(document.querySelector('p.card')).color")).toBe('rgb(1, 2, 3)');
    expect(complaints).toEqual([]);
  });

  test("the demo site's theme replaces, wraps and derives", async () => {
    const page = await open((await openSite()).handler, 'admin', {});
    await page.goto('/node/1/edit');
    expect(await page.locator('footer .badge').allTextContents()).toEqual(['Demo', 'Sign-in needed']);
    expect(await page.evaluate("getComputedStyle(document.querySelector('.badge')).whiteSpace")).toBe('nowrap');
    expect(await page.locator('.unsaved').textContent()).toBe('');
    await field(page, 'Title').fill('New');
    expect(await page.locator('.unsaved').textContent()).toBe('You have changes that are not saved.');
    await page.goto('/_relway/explorer');
    expect(await page.getByRole('row', { name: /^footer theme relway:footer/ }).count()).toBe(1);
    expect(await page.locator('script').count()).toBe(0);
  });
});
