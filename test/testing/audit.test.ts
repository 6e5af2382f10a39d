import { auditLinks } from 'relway/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listen } from '../support/listen.js';

const accounts = { guest: {}, admin: { 'x-user': 'admin' } };

/** An app that was written by hand. `faults` gives another status for a request such as "guest DELETE /posts/p0". */
async function app({ size = 5, faults = {}, extra = {} } = {}) {
  const requests = [];
  const name = (at) =>
    `p${at}`.replace(/(?<=p.*)\d/g, (digit, offset) => (offset === 1 && at === 0 ? digit : 'abcdefghij'[digit]));
  const { origin, close } = await listen(({ method, url, headers }, response) => {
    const user = headers['x-user'] ?? 'guest';
    const post = (id) => {
      const self = { href: `/posts/${id}` };
      const ofAdmin = user === 'admin' && {
        'app:delete': { ...self, method: 'DELETE' },
        'app:log': { href: `/posts/${id}/log{?since}`, templated: true },
      };
      return { id, _links: { self, ...ofAdmin, ...extra } };
    };
    requests.push(`${user} ${method} ${url}`);
    const isForAdmin = method !== 'GET' || url.endsWith('/log');
    const status = faults[requests.at(-1)] ?? (isForAdmin && user !== 'admin' ? 403 : 200);
    const body =
      url === '/posts'
        ? { deep: [{ items: Array.from({ length: size }, (_, at) => post(name(at))) }] }
        : url.endsWith('/log') || url === '/help'
          ? {}
          : post(url.slice(7));
    response
      .writeHead(status, { 'content-type': 'application/json', link: '</help>; rel="help"' })
      .end(JSON.stringify(body));
  });
  onTestFinished(close);
  return { requests, audit: (options) => auditLinks({ baseUrl: origin, start: '/posts', accounts, ...options }) };
}

test('true links give no finding, with only GETs unless there is a reset', async () => {
  const { audit, requests } = await app();
  const report = await audit();
  expect([report.findings, report.checked > 10, requests.filter((it) => !it.includes('GET'))]).toEqual([[], true, []]);
  expect(report.skipped).toEqual([{ rel: 'app:delete', href: '/posts/p0', reason: expect.stringContaining('reset') }]);
  const reset = vi.fn();
  expect(await audit({ reset })).toMatchObject({ findings: [], skipped: [] });
  expect(reset.mock.calls.length).toBe(requests.filter((it) => it.includes('DELETE')).length);
});

test.each([
  ['admin GET /posts/p0/log', 404, 'dead', 'app:log'],
  ['admin DELETE /posts/p0', 405, 'dead', 'app:delete'],
  ['guest GET /help', 500, 'dead', 'help'],
  ['guest GET /posts/p0', 401, 'refused', 'self'],
  ['admin DELETE /posts/p0', 403, 'refused', 'app:delete'],
  ['guest GET /posts/p0/log', 200, 'open', 'app:log'],
  ['guest DELETE /posts/p0', 204, 'open', 'app:delete'],
])('%s that answers %i is %s', async (request, status, kind, rel) => {
  const { audit } = await app({ faults: { [request]: status } });
  const [account, method, href] = request.split(' ');
  const report = await audit({ reset() {} });
  expect(report.findings).toEqual([{ kind, account, from: '/posts', rel, href, method, status }]);
  expect(String(report).split('\n')[2].split(/ +/)).toEqual([kind, account, rel, method, href, `${status}`, '/posts']);
});

test('10,000 rows cost no more requests than 100', async () => {
  const [small, large] = [await app({ size: 100 }), await app({ size: 10_000 })];
  for (const { audit } of [small, large]) await audit({ reset() {} });
  expect(large.requests.length).toBe(small.requests.length);
});

test('it says what it did not reach', async () => {
  const extra = { find: { href: '/find/{text}', templated: true }, docs: { href: 'http://localhost:9/docs' } };
  const { audit, requests } = await app({ extra });
  const { skipped } = await audit({ maxRequests: 5 });
  expect(requests).toHaveLength(5);
  expect(skipped.map(({ reason }) => reason)).toEqual(
    expect.arrayContaining(['needs a value', 'is on another origin', 'is past maxRequests']),
  );
});

test('an audit that could find nothing is an error', async () => {
  const { audit } = await app({ faults: { 'guest GET /posts': 404, 'admin GET /posts': 404 } });
  await expect(audit()).rejects.toThrow(/no account can read .* 404, 404/);
  await expect(audit({ fetch: () => Response.json({}) })).rejects.toThrow(/found no link/);
  await expect(audit({ reset: true })).rejects.toThrow(/"reset" cannot be/);
  await expect(audit({ accounts: {} })).rejects.toThrow(/"accounts" needs/);
  await expect(audit({ start: 'http://localhost:9/' })).rejects.toThrow(/not on the origin/);
});

/** An app in a function, which gives a Response, or a body with its links by rel. */
const auditOf = (answer, options) =>
  auditLinks({
    baseUrl: 'http://app.test',
    accounts,
    async fetch(url, init) {
      const given = answer({ ...init, path: new URL(url).pathname, isAdmin: init.headers.has('x-user') });
      return given instanceof Response ? given : Response.json(given);
    },
    ...options,
  });
const answering = (status, location = '') => new Response(null, { status, headers: { location } });
const reasonsOf = ({ skipped }) => skipped.map(({ rel, reason }) => `${rel} ${reason}`);

test('a route that validates before its guard proves nothing, until it gets a body that it accepts', async () => {
  const unguarded = ({ body, isAdmin }) =>
    body === '{}'
      ? answering(400)
      : { _links: { self: { href: '/' }, ...(isAdmin && { edit: { href: '/', method: 'PUT' } }) } };
  const report = await auditOf(unguarded, { reset() {} });
  expect([report.findings, reasonsOf(report)]).toEqual([[], [expect.stringContaining('edit answers 400')]]);
  const withBody = (request) => unguarded({ ...request, body: request.body && '{"title":"Hello"}' });
  expect((await auditOf(withBody, { reset() {} })).findings).toMatchObject([{ kind: 'open', account: 'guest' }]);
});

test('with a reset, it says that an app which shows no methods had no write tried', async () => {
  const report = await auditOf(() => ({ _links: { self: { href: '/' }, 'app:delete': { href: '/' } } }), {
    accounts: { guest: {} },
    reset() {},
  });
  expect(reasonsOf(report)).toEqual(['app:delete names no method, so only GET was tried']);
});

test('a start that fails for one account does not pass unseen', async () => {
  const failing = (status) =>
    auditOf(({ isAdmin }) => (isAdmin ? answering(status) : { _links: { self: { href: '/' } } }));
  expect((await failing(500)).findings).toMatchObject([{ kind: 'dead', account: 'admin', rel: 'start', status: 500 }]);
  expect(reasonsOf(await failing(401))).toEqual(['start answers 401 to admin']);
});

test('it follows a move on the origin alone, and a loop of moves is dead', async () => {
  const moves = {
    '/old': [308, '/gone'],
    '/gone': [410],
    '/loop': [308, '/loop'],
    '/away': [307, 'http://other.test/out'],
    '/me': [302, '/'],
  };
  const _links = Object.fromEntries(['old', 'loop', 'away', 'me'].map((rel) => [rel, { href: `/${rel}` }]));
  const paths = [];
  const answer = ({ path }) => paths.push(path) && (path === '/' ? { _links } : answering(...moves[path]));
  const report = await auditOf(answer, { accounts: { guest: {} } });
  expect(report.findings.map(({ kind, rel, status }) => `${kind} ${rel} ${status}`)).toEqual([
    'dead old 410',
    'dead loop 0',
  ]);
  expect(reasonsOf(report).join()).toMatch(/^away answers 307.*me answers 302/);
  expect(paths).not.toContain('/out');
});

test('rows with optional members cost no more when there are more of them', async () => {
  const row = (id) => ({
    ...Object.fromEntries([...id.toString(2)].flatMap((bit, at) => (bit === '1' ? [[`m${at}`, 1]] : []))),
    _links: { self: { href: `/rows/${id}` } },
  });
  const costOf = async (length) => {
    const rows = Array.from({ length }, (_, id) => row(id));
    const answer = vi.fn(({ path }) => (path === '/' ? rows : rows[path.slice(6)]));
    expect(reasonsOf(await auditOf(answer, { accounts: { guest: {} } }))).toEqual(['self is past the sample']);
    return answer.mock.calls.length;
  };
  expect(await costOf(10_000)).toBe(await costOf(100));
});

test('it names the accounts that the app does not tell apart', async () => {
  const { audit } = await app();
  const report = await audit({ accounts: { ...accounts, owner: { 'x-user': 'owner' } }, reset() {} });
  expect(reasonsOf(report)).toEqual([expect.stringMatching(/^start leads guest and owner to the same links/)]);
});
