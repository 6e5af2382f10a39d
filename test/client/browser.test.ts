import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { hasBrowser } from '../support/browser.js';
import { listen } from '../support/listen.js';
import { useBrowser } from '../support/pages.js';

const open = useBrowser();

const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization, x-key' };

/** A server that grants CORS to all. */
async function serve(answer) {
  const { origin, close } = await listen((request, response) =>
    request.method === 'OPTIONS' ? response.writeHead(204, CORS).end() : answer(request, response),
  );
  onTestFinished(close);
  return origin;
}

test.runIf(hasBrowser)(
  "a redirect takes no header from the page's origin, and no Authorization from another",
  async () => {
    const seen = [];
    const target = await serve(({ headers }, response) => {
      seen.push([headers.authorization, headers['x-key']]);
      response.writeHead(200, CORS).end('arrived');
    });
    const redirect = (_, response) => response.writeHead(307, { ...CORS, location: target }).end();
    const node = (request, response) =>
      request.url === '/moved'
        ? redirect(request, response)
        : response.writeHead(200, { 'content-type': 'text/html' }).end();
    const stdin = { contents: "export * from 'relway/client';", resolveDir: process.cwd() };
    const { outputFiles } = await build({ stdin, bundle: true, globalName: 'relway', write: false });
    const page = await open({ node }, undefined, {});
    await page.goto('/');
    await page.addScriptTag({ content: outputFiles[0].text });
    const getFrom = (origin) =>
      page.evaluate((baseUrl) => {
        const api = relway.createClient({ baseUrl, headers: { authorization: 'Bearer a', 'x-key': 'b' } });
        return api.get('/moved').catch(({ name }) => name);
      }, origin);

    expect([await getFrom(undefined), seen]).toEqual(['TypeError', []]);
    expect([await getFrom(await serve(redirect)), seen]).toEqual(['arrived', [[undefined, 'b']]]);
  },
);
