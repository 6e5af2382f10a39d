import puppeteer from 'puppeteer-core';
import { MemoryStorage } from 'relway';
import { html } from 'relway/html';
import { createHandler } from 'relway/http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { chromiumArgs } from '../../support/browser.js';
import { clientOf } from '../../support/client.js';
import { listen } from '../../support/listen.js';
import { registryOf } from '../../support/registry.js';
import { chromiumPath, firefoxPath } from '../../support/tools.js';

async function openNotes({ handlers, links, ...options } = {}) {
  const calls = [];
  const note = {
    idType: 'integer',
    fields: { title: { type: 'string', required: true }, body: { type: 'text' }, isPublic: { type: 'boolean' } },
    links: {
      canonical: '/notes/{note}',
      collection: '/notes',
      'create-form': '/add',
      'edit-form': '/notes/{note}/edit',
      'delete-form': '/notes/{note}/delete',
      remind: { template: '/notes/{note}/remind', methods: ['POST'] },
      publish: { template: '/notes/{note}/publish', methods: ['POST'], when: ({ isPublic }) => !isPublic },
      ...links,
    },
    handlers: {
      storage: MemoryStorage,
      access: { access: () => true },
      'controller.remind': ({ account }) => ({ count: calls.push(account) }),
      'controller.publish': ({ entity }) => notes.save({ ...entity, isPublic: true }),
      ...handlers,
    },
  };
  const registry = registryOf({ note });
  const notes = registry.storage('note');
  await notes.save({ title: 'First', body: 'Old', isPublic: false });
  const handler = createHandler(registry, { html: true, ...options });
  const call = clientOf(handler, { accept: 'text/html', 'content-type': 'application/x-www-form-urlencoded' });

  /** Opens a page, and gives a function that posts its form, or the button whose URL has `name`. */
  async function formOn(path, name = path) {
    const { text } = await call(path);
    const [, action, inner] = new RegExp(`<form[^>]* action="([^"]*${name}[^"]*)"(.*?)</form>`, 's').exec(text);
    const hidden = [...inner.matchAll(/type="hidden" name="(.*?)" value="(.*?)"/g)].map((it) => it.slice(1));
    return (values = {}, as = undefined) => {
      const body = String(new URLSearchParams({ ...Object.fromEntries(hidden), ...values }));
      return call(`POST ${action}`, { body, as, headers: { 'content-length': String(body.length) } });
    };
  }
  const titles = async () => (await notes.list({})).map(({ title }) => title);
  return { handler, notes, calls, call, formOn, titles };
}

const answerOf = ({ status, headers, text }) => ({ status, headers, text });

describe('a repeated post', () => {
  test.each([
    ['/add', '/add', { title: 'Second' }, ['First', 'Second']],
    ['/notes/1/edit', '/edit', { title: 'Edited' }, ['Edited']],
    ['/notes/1/delete', '/delete', {}, []],
    ['/notes/1', '/publish', {}, ['First']],
    ['/notes', '/publish', {}, ['First']],
  ])('from %s to %s gets the first answer, at once and later', async (path, name, values, expected) => {
    const { formOn, titles } = await openNotes();
    const post = await formOn(path, name);
    const [first, ...repeats] = [...(await Promise.all([post(values), post(values)])), await post(values)].map(
      answerOf,
    );
    expect([first.status, repeats, await titles()]).toEqual([303, [first, first], expected]);
  });

  test('is a new one with other values, or from a page that was opened again', async () => {
    const { formOn, titles, calls } = await openNotes();
    const post = await formOn('/add');
    for (const [send, title] of [
      [post, 'A'],
      [post, 'B'],
      [await formOn('/add'), 'B'],
    ])
      await send({ title });
    for (const send of [await formOn('/notes/1', '/remind'), await formOn('/notes/1', '/remind')]) await send();
    expect([await titles(), calls.length]).toEqual([['First', 'A', 'B', 'B'], 2]);
  });

  test('is tried again if the first was refused', async () => {
    const faults = [{ path: [], message: 'Not now.' }];
    const post = await (await openNotes({ handlers: { beforeSave: () => faults.splice(0) } })).formOn('/add');
    expect([(await post({ title: 'A' })).status, (await post({ title: 'A' })).status]).toEqual([422, 303]);
  });

  let visits = 0;
  test.each([
    ['text', (name) => name],
    ['an object with an id', (id) => ({ id, visits: visits++ })],
    ['an object without one', (name) => ({ name })],
    ['an object that hides its data', (name) => new Map([['name', name]])],
    ['an object that JSON cannot hold', (name) => ({ name, credit: 1n })],
  ])('is answered only to its own account, which is %s', async (_, accountOf) => {
    const account = ({ headers }) => accountOf(headers.get('authorization'));
    const post = await (await openNotes({ account })).formOn('/add');
    const places = [];
    for (const as of ['a', 'b', 'a', 'b']) places.push((await post({ title: 'A' }, as)).headers.location);
    expect(places).toEqual(['/notes/2', '/notes/3', '/notes/2', '/notes/3']);
  });

  test('is forgotten once later answers fill the memory', async () => {
    const remind = vi.fn(() => html`${'x'.repeat(3_000_000)}`);
    const { formOn } = await openNotes({ handlers: { 'controller.remind': remind } });
    const posts = await Promise.all([1, 2, 3, 4].map(() => formOn('/notes/1', '/remind')));
    for (const post of [...posts, ...posts.slice(1)]) await post();
    expect(remind).toHaveBeenCalledTimes(4);
    await posts[0]();
    expect(remind).toHaveBeenCalledTimes(5);
  });

  test('writes once behind a controller, which may still read the body itself', async () => {
    const passed = await openNotes({ handlers: { 'controller.create-form': () => undefined } });
    const post = await passed.formOn('/add');
    await Promise.all([post({ title: 'A' }), post({ title: 'A' })]);
    expect(await passed.titles()).toEqual(['First', 'A']);

    const echo = async ({ request }) =>
      request.method === 'POST' ? new Response((await request.raw.formData()).get('title')) : undefined;
    const own = await openNotes({ handlers: { 'controller.create-form': echo, 'controller.remind': echo } });
    for (const send of [await own.formOn('/add'), await own.formOn('/notes/1', '/remind')])
      expect([(await send({ title: 'A' })).text, (await send({ title: 'B' })).text]).toEqual(['A', 'B']);
  });

  test('of an edit is a conflict in another process, and writes nothing', async () => {
    const { notes, formOn } = await openNotes();
    const other = await openNotes({ handlers: { storage: notes } });
    const [edit, editElsewhere] = [await formOn('/notes/1/edit'), await other.formOn('/notes/1/edit')];
    await edit({ title: 'Edited' });
    const later = await notes.save({ ...(await notes.load(1)), title: 'Later' });
    expect([(await editElsewhere({ title: 'Edited' })).status, await notes.load(1)]).toEqual([409, later]);
  });
});

test('a form with no token, as earlier releases rendered it, still posts', async () => {
  const { call, titles, calls } = await openNotes();
  const shown = /name="_relway_shown" value="(.*?)"/.exec((await call('/add')).text)[1];
  const body = String(new URLSearchParams({ title: 'A', _relway_version: '', _relway_shown: shown }));
  for (const path of ['/add', '/add', '/notes/1/remind']) await call(`POST ${path}`, { body });
  expect([await titles(), calls.length]).toEqual([['First', 'A', 'A'], 1]);
});

test('a shared cache keeps no page with a token', async () => {
  const cache = { header: 'xkey', maxAge: 60, purge() {} };
  const { call } = await openNotes({ cache });
  const isShared = async (path, accept = 'text/html') => 'xkey' in (await call(path, { headers: { accept } })).headers;
  const shared = [await isShared('/add'), await isShared('/notes/1'), await isShared('/notes/1', 'application/json')];
  expect(shared).toEqual([false, false, true]);
});

/** How to start each browser with its back/forward cache off. */
const BROWSERS = {
  Chromium: () => ({
    executablePath: chromiumPath,
    args: [
      ...chromiumArgs,
      '--disable-features=BackForwardCache',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ],
  }),
  Firefox: (hasScript) => ({
    browser: 'firefox',
    executablePath: firefoxPath,
    extraPrefsFirefox: { 'browser.sessionhistory.max_total_viewers': 0, 'javascript.enabled': hasScript },
  }),
};

describe.each(Object.keys(BROWSERS).flatMap((name) => [true, false].map((hasScript) => [name, hasScript])))(
  'in %s, with JavaScript: %s',
  { timeout: 60_000 },
  (name, hasScript) => {
    const options = BROWSERS[name](hasScript);
    const it = test.runIf(options.executablePath);
    let browser;
    beforeAll(async () => {
      browser =
        options.executablePath &&
        (await puppeteer.launch({ ...options, defaultViewport: { width: 900, height: 1100 } }));
    }, 60_000);
    afterAll(() => browser?.close());

    async function openTab(path, intercept = () => {}) {
      const site = await openNotes();
      const { origin, close } = await listen((request, response) => {
        intercept(request, response);
        site.handler.node(request, response);
      });
      const page = await browser.newPage();
      onTestFinished(() => page.close().then(close));
      if (name === 'Chromium') await page.setJavaScriptEnabled(hasScript);
      await page.goto(origin + path);
      const centreOf = (selector) =>
        page.$eval(selector, (element) => {
          const { x, y, width, height } = element.getBoundingClientRect();
          return [x + width / 2, y + height / 2];
        });
      const click = async (selector) => page.mouse.click(...(await centreOf(selector)));
      const save = () => Promise.all([page.waitForNavigation(), click('.submit button')]);
      const message = () => page.$eval('.message', (element) => element.textContent);
      return { ...site, page, centreOf, click, save, message };
    }

    it.each(['goBack', 'reload'])('%s and Save does not undo what someone else saved', async (move) => {
      const { page, notes, click, save } = await openTab('/notes/1/edit');
      await page.type('[name=title]', 'Mine ');
      await click('[name=isPublic]');
      if (move === 'goBack') await save();
      const theirs = await notes.save({ ...(await notes.load(1)), title: 'Theirs', isPublic: false });
      await page[move]();
      await page.type('[name=body]', 'New');
      await save();
      expect(await notes.load(1)).toEqual({ ...theirs, body: expect.stringContaining('New') });
    });

    it('Back and Save adds nothing twice', async () => {
      const { page, save, titles } = await openTab('/add');
      await page.type('[name=title]', 'A');
      await save();
      await page.goBack();
      await save();
      expect(await titles()).toEqual(['First', 'A']);
    });

    it.each([
      ['/add', '.submit button', 'Created and saved.', ['First', 'A'], 0],
      ['/notes/1/edit', '.submit button', 'Your changes were saved.', [expect.stringContaining('A')], 0],
      ['/notes/1/delete', '.submit button', 'It was deleted.', [], 0],
      ['/notes/1', '[action*=publish] button', 'Done.', ['First'], 0],
      ['/notes/1', '[action*=remind] button', 'Done.', ['First'], 1],
    ])('a double click on %s at %s writes once', async (path, button, notice, expected, reminders) => {
      // The first post is carried out, but its answer is still on its way at the second click.
      let posts = 0;
      const { page, centreOf, message, titles, calls } = await openTab(path, ({ method }, response) => {
        if (method === 'POST' && ++posts === 1) response.end = () => response;
      });
      if (await page.$('[name=title]')) await page.type('[name=title]', 'A');
      const centre = await centreOf(button);
      await page.mouse.click(...centre);
      await expect.poll(() => posts, { timeout: 20_000 }).toBe(1);
      await page.mouse.click(...centre);
      await expect.poll(() => message().catch(() => ''), { timeout: 20_000 }).toBe(notice);
      expect([posts, await titles(), calls.length]).toEqual([2, expected, reminders]);
    });
  },
);
