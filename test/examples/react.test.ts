import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, preview } from 'vite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hasBrowser, launchBrowser } from '../support/browser.js';
import { clientOf } from '../support/client.js';
import { startExample } from '../support/process.js';
import { createProject } from '../support/project.js';

const sourceOf = (name) => readFileSync(`examples/react/${name}`, 'utf8');

/** Builds the page, and opens it on a new Nest example. */
async function openPage() {
  const nest = await startExample('examples/nest/main.ts', { TSX_TSCONFIG_PATH: 'examples/nest/tsconfig.json' });
  onTestFinished(nest.kill);
  vi.stubEnv('START_URL', `${nest.origin}/api/v1/posts`).stubEnv('NODE_ENV', 'production');
  onTestFinished(() => void vi.unstubAllEnvs());
  const outDir = join(createProject().root, 'page');
  const config = { root: 'examples/react', configLoader: 'runner', logLevel: 'error', build: { outDir } };
  await build(config);
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
  onTestFinished(() => server.close());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  return { page, call: clientOf(nest.origin) };
}

test.runIf(hasBrowser)('the page lists, pages, shows each user their own buttons and submits them', async () => {
  const { page, call } = await openPage();
  const poll = (read) => expect.poll(read, { timeout: 15_000 });
  const rows = () =>
    page.$$eval('li', (all) =>
      all.map((li) => [...li.querySelectorAll('b, button')].map((it) => it.textContent).join()),
    );
  const others = () => page.locator('nav button, main > form button').allTextContents();
  const click = (name, within = page) => within.getByRole('button', { name, exact: true }).click();
  const row = (title) => page.getByRole('listitem').filter({ has: page.getByText(title, { exact: true }) });
  const send = async (label, text, button) => {
    await page.getByLabel(label).fill(text);
    await click(button);
  };

  const firstPage = ['Post 1', 'Post 2', 'Post 3', 'Post 4', 'Post 5'];
  await poll(rows).toEqual(firstPage);
  expect(await others()).toEqual(['Sign in', 'Next']);

  await send('Token', 'reader-token', 'Sign in');
  await poll(others).toEqual(['Next']);
  expect(await rows()).toEqual(firstPage);
  await click('Next');
  await poll(rows).toEqual(['Post 6', 'Post 7', 'Post 8', 'Post 9', 'Post 10']);
  await click('Next');
  await poll(rows).toEqual(['Post 11', 'Post 12']);
  expect(await others()).toEqual(['Previous']);
  await click('Previous');
  await poll(rows).toContain('Post 6');

  await click('Sign out');
  await send('Token', 'writer-token', 'Sign in');
  await poll(rows).toEqual(['Post 1,Edit', 'Post 2', 'Post 3,Edit', 'Post 4', 'Post 5,Edit']);
  await click('Edit', row('Post 3'));
  await send('Title', ' ', 'Save');
  expect(await page.getByRole('alert').textContent()).toContain('"title" must be text');
  expect(await page.getByLabel('Title').inputValue()).toBe(' ');
  await send('Title', '<i>Mine</i>', 'Save');
  await poll(rows).toContain('<i>Mine</i>,Edit');
  await send('New post', 'More', 'Add');
  await poll(async () => (await call('/api/v1/posts/13')).body).toMatchObject({ author: { name: 'writer' } });

  await click('Sign out');
  await send('Token', 'editor-token', 'Sign in');
  const [draft, published] = ['Edit,Publish,Delete', 'Edit,Delete'];
  await poll(rows).toEqual([
    `Post 1,${draft}`,
    `Post 2,${published}`,
    `<i>Mine</i>,${published}`,
    `Post 4,${draft}`,
    `Post 5,${published}`,
  ]);
  await click('Publish', row('Post 1'));
  await poll(rows).toContain(`Post 1,${published}`);
  await click('Delete', row('Post 2'));
  await poll(rows).toContain(`Post 6,${published}`);
  expect((await call('/api/v1/posts/2')).status).toBe(404);

  // Somebody else was quicker, so the button is refused and then goes.
  await call('POST /api/v1/posts/4/publish', { as: 'editor-token' });
  await click('Publish', row('Post 4'));
  expect(await page.getByRole('alert').textContent()).toContain('no longer a draft');
  await poll(rows).toContain(`Post 4,${published}`);
});

test('its source has no path, method or permission', () => {
  const code = ['main.tsx', 'posts.tsx', 'text-form.tsx'].map(sourceOf).join('');
  expect(code).not.toMatch(/['"`]\/|https?:|\b(GET|POST|PUT|PATCH|DELETE|editor|writer|reader|draft)\b/);
});

test("its wire.d.ts is the Nest example's", async () => {
  const { relway, read } = createProject();
  const { status, err } = await relway('build', '--config', resolve('examples/nest/relway.config.ts'));
  expect(status, err).toBe(0);
  expect(sourceOf('wire.d.ts').replaceAll('\r', '')).toBe(read('relway.generated/wire.d.ts'));
});
