import { MemoryStorage, present } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { clientOf } from '../support/client.js';
import { listen } from '../support/listen.js';
import { hasNginx, startNginx } from '../support/nginx.js';
import { signerOf } from '../support/signing.js';
import { pagesAt } from '../support/stores.js';

const PRIVATE = { 'cache-control': 'private, no-store', 'referrer-policy': 'no-referrer' };

async function open(link, options, served) {
  const controller = { methods: ['GET', 'POST'], handle: ({ entity }) => ({ on: entity.id }) };
  const type = {
    idType: 'integer',
    fields: { status: { type: 'string' } },
    links: { ...pagesAt('/docs', '{doc}'), publish: { template: '/docs/{doc}/publish', methods: ['POST'] } },
    handlers: {
      storage: MemoryStorage,
      access: () => true,
      'controller.share': controller,
      'controller.publish': { ...controller, methods: ['POST'] },
    },
  };
  const site = signerOf({ template: '/docs/{doc}/share', methods: ['GET', 'POST'], ...link }, type, options);
  const entity = await site.registry.storage('doc').save({ status: 'draft' });
  const handler = createHandler(site.registry, { html: true, ...served });
  return { ...site, entity, handler, call: clientOf(handler) };
}

test('a signed link is offered nowhere that another action is', async () => {
  const { registry, entity, call } = await open();
  const formats = ['application/json', 'application/hal+json', 'application/prs.hal-forms+json', 'text/html'];
  const offers = [
    registry.links('doc', { entity }),
    await registry.allowedLinks('doc', undefined, { entity }),
    await present(registry, entity, { type: 'doc', account: 'admin' }),
    await present(registry, [entity], { type: 'doc', account: 'admin' }),
  ];
  for (const accept of formats)
    offers.push([await call('/docs/1', { headers: { accept } }), await call('/docs', { headers: { accept } })]);
  for (const offer of offers.map((it) => JSON.stringify(it))) {
    expect(offer).toContain('/publish');
    expect(offer).not.toContain('share');
  }
});

test('a shared cache may keep no answer of a signed route', async () => {
  const cache = { maxAge: 60, header: 'xkey', purge() {} };
  const { registry, sign, entity, call } = await open({ when: { status: ['draft'] } }, {}, { cache });
  expect((await call('/docs/1')).headers['cache-control']).toContain('s-maxage');
  const url = await sign(entity);
  const answers = [await call(url), await call('/docs/1/share'), await call(await sign({ id: 2 }))];
  await registry.storage('doc').save({ ...entity, status: 'live' });
  answers.push(await call(url), await call(`POST ${url}`), await call(url, { headers: { accept: 'text/html' } }));
  expect(answers).toMatchObject([200, 403, 404, 404, 409, 404].map((status) => ({ status, headers: PRIVATE })));
});

test('a bad signature gets one answer whether the entity exists or not, and causes no load', async () => {
  const { sign, entity, call } = await open({ signed: { boundTo: ['status'] } });
  const url = await sign(entity);
  const forged = url.replace(/.$/, (digit) => (digit === '0' ? '1' : '0'));
  const loads = ['load', 'loadMany']
    .filter((it) => it in MemoryStorage.prototype)
    .map((it) => vi.spyOn(MemoryStorage.prototype, it));
  onTestFinished(() => vi.restoreAllMocks());
  const count = () => loads.flatMap(({ mock }) => mock.calls).length;
  const [existing, missing] = [await call(forged), await call(forged.replace('/1/', '/2/'))];
  expect([existing.status, existing, count()]).toEqual([403, missing, 0]);
  expect([(await call(url)).status, count() > 0]).toEqual([200, true]);
});

test('the redirect from a former path signs nothing that was added', async () => {
  const url = await (await open({ template: '/shared/{doc}' })).sign({ id: 1 }, { query: { for: 'a' } });
  const { call, verify } = await open({ template: '/docs/{doc}/share{?role}', formerly: ['/shared/{doc}'] });
  const { location } = (await call(url)).headers;
  expect(location).toMatch(/^\/docs\/1\/share\?for=a&signature=[\w.]+$/);
  expect(await verify(location)).toBe('valid');
  for (const added of ['role=admin', 'role[]=admin']) expect((await call(`${url}&${added}`)).status).toBe(403);
});

describe.runIf(hasNginx)('behind nginx, which speaks http where the URL says https', () => {
  test.each([
    ['keeps the prefix', 'https://example.com/app', ''],
    ['strips a prefix that the app does not know', 'https://example.com', '/'],
  ])('and %s', async (_, baseUrl, upstreamPath) => {
    const { sign, verify, entity, handler } = await open({ template: '/docs/{doc}/share/{note}' }, { baseUrl });
    const { origin, close } = await listen(handler.node);
    onTestFinished(close);
    const proxy = await startNginx(`location /app/ { proxy_pass ${origin}${upstreamPath}; }`);
    const signed = await sign(entity, { absolute: true, params: { note: 'é @,' }, query: { a: '', b: 'x y' } });
    const path = signed.replace(baseUrl, '/app').replace('a=&b=x%20y', 'fbclid=1&b=x+y&a');
    const call = clientOf(proxy);
    expect(await call(path)).toMatchObject({ status: 200, body: { on: 1 }, headers: PRIVATE });
    expect([await verify(proxy + path), (await call(path.replace('x+y', 'x'))).status]).toEqual(['valid', 403]);
  });
});
