import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { hasBrowser, launchBrowser } from './browser.js';
import { listen } from './listen.js';

/** Starts one browser for a test file, and gives a way to open a tab on a handler as some user. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = hasBrowser ? await launchBrowser() : undefined;
  });
  afterAll(() => browser?.close());
  return async (handler, role, options = { javaScriptEnabled: false }) => {
    const { origin, close } = await listen(handler.node);
    const context = await browser.newContext({ baseURL: origin, ...options });
    onTestFinished(() => context.close().then(close));
    context.setDefaultTimeout(10_000);
    if (role) await context.addCookies([{ name: 'demo_user', value: role, url: origin }]);
    return context.newPage();
  };
}

export const pathOf = (page) => new URL(page.url()).pathname;
export const tabsOf = (page) => page.getByRole('navigation', { name: 'Tabs' }).getByRole('link').allTextContents();
export const field = (page, label) => page.getByLabel(label, { exact: true });
export const messageOf = (page) => page.locator('.message').textContent();

/** Clicks a link or a button, and waits for the next page. */
export async function press(page, name) {
  const main = page.getByRole('main');
  const button = main.getByRole('button', { name, exact: true });
  const target = (await button.count()) > 0 ? button : main.getByRole('link', { name, exact: true });
  await Promise.all([page.waitForEvent('load'), target.click()]);
}
