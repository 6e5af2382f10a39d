// One table of behaviour, which every host must pass.
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { HOSTS, start } from './hosts.js';

const ROWS = [
  { id: 1, slug: 'hello', status: 'draft', tenant: 'acme' },
  { id: 2, slug: 'world', status: 'live', tenant: 'other' },
  { id: 3, slug: 'third', status: 'draft', tenant: 'acme' },
];

/** An account is the list of what it may do, such as "view,update". */
const access = ({ operation, account }) => account?.split(',').includes(operation) === true;

const ran = (name) => (entity) => ({ ran: name, on: entity?.id });
const PUBLISH = { template: '/docs/{doc}/publish', methods: ['POST'], when: { status: 'draft' } };
const RENAME = { template: '/docs/{doc}', methods: ['PATCH'], operation: 'rename' };

describe.each(Object.entries(HOSTS))('%s', (_, host) => {
  async function open(links, controllers, options = {}) {
    const fields = { slug: { type: 'string' }, status: { type: 'string' }, tenant: { type: 'string' } };
    const type = {
      id: 'doc',
      idType: 'integer',
      fields,
      handlers: { access },
      links: { canonical: '/docs/{doc}', ...links },
    };
    const site = await start(host, { type, options, controllers, rows: ROWS });
    /** The name of the controller that ran, or else the status. */
    const outcome = async (line, user, more) => {
      const { status, body } = await site.call(line, { user, ...more });
      return body.ran ?? status;
    };
    return { ...site, outcome };
  }

  test('existence is checked first, then access, then state', async () => {
    const { outcome } = await open(
      { publish: PUBLISH, preview: { template: '/docs/{doc}/preview', when: { status: 'draft' } } },
      { publish: { POST: ran('publish') }, preview: { GET: ran('preview') } },
    );
    for (const [line, user, expected] of [
      ['POST /docs/9/publish', undefined, 404],
      ['POST /docs/x/publish', 'update', 404],
      ['POST /docs/2/publish', 'view', 403],
      ['POST /docs/2/publish', 'update', 409],
      ['POST /docs/1/publish', 'update', 'publish'],
      ['/docs/2/preview', undefined, 403],
      ['/docs/2/preview', 'view', 404],
      ['/docs/1/preview', 'view', 'preview'],
      ['HEAD /docs/1/preview', undefined, 403],
      ['HEAD /docs/1/preview', 'view', 200],
    ])
      expect([line, user, await outcome(line, user)]).toEqual([line, user, expected]);
  });

  test('each method needs its own operation', async () => {
    const { outcome } = await open({}, { canonical: { GET: ran('show'), PATCH: ran('edit'), DELETE: ran('drop') } });
    const all = (user) => Promise.all(['GET', 'PATCH', 'DELETE'].map((it) => outcome(`${it} /docs/1`, user)));
    expect(await all('view')).toEqual(['show', 403, 403]);
    expect(await all('update')).toEqual([403, 'edit', 403]);
    expect(await all('delete')).toEqual([403, 403, 'drop']);
  });

  test("an entity is served on its own tenant's host alone", async () => {
    const options = { baseUrl: 'https://{tenant}.example.com' };
    const { outcome } = await open({ publish: PUBLISH }, { publish: { POST: ran('publish') } }, options);
    const at = (host) => outcome('POST /docs/1/publish', 'update', { host });
    expect([await at('other.example.com'), await at('localhost'), await at('acme.example.com')]).toEqual([
      404,
      404,
      'publish',
    ]);
  });

  test('a stale slug redirects a viewer, in the language of the request and with its query', async () => {
    const report = { template: '/report/{doc}/{slug}', decorative: ['slug'], operation: 'report' };
    const languages = { default: 'en', prefixes: { en: '', de: 'de' } };
    const { call, outcome } = await open({ report }, { report: { GET: ran('report') } }, { languages });
    expect(await call('/de/report/1/old?a=1', { user: 'view,report' })).toMatchObject({
      status: 308,
      headers: { location: '/de/report/1/hello?a=1' },
    });
    expect([await outcome('/report/1/old', 'report'), await outcome('/report/1/old')]).toEqual(['report', 403]);
  });

  test('a method is judged by the link that names it, though its controller is listed under another', async () => {
    const rename = { ...RENAME, when: { status: 'draft' } };
    const { outcome } = await open({ rename }, { canonical: { GET: ran('show'), PATCH: ran('edit') } });
    expect(await outcome('PATCH /docs/1', 'view,update')).toBe(403);
    expect(await outcome('PATCH /docs/2', 'view,update')).toBe(403);
    expect(await outcome('PATCH /docs/2', 'view,update,rename')).toBe(409);
    expect(await outcome('PATCH /docs/1', 'rename')).toBe('edit');
    expect(await outcome('/docs/1', 'view')).toBe('show');
  });

  test('a POST to a list is judged by the `create` link at its URL', async () => {
    const links = { collection: '/docs', create: { template: '/docs', operation: 'submit' } };
    const { outcome } = await open(links, { collection: { POST: ran('add') } });
    expect([await outcome('POST /docs', 'create'), await outcome('POST /docs', 'submit')]).toEqual([403, 'add']);
  });

  test("a viewer with a stale slug and no right to the link is redirected or refused, by the host's rule", async () => {
    const report = { template: '/report/{doc}/{slug}', decorative: ['slug'], operation: 'report' };
    const { outcome } = await open({ report }, { report: { GET: ran('report') } });
    expect(await outcome('/report/1/old', 'view')).toBe(host.redirectsFirst ? 308 : 403);
  });

  describe('with a slow action', () => {
    /** Each action waits for `finish`, and then writes without looking. */
    async function slow(links = { publish: PUBLISH }, method = 'POST') {
      const started = [];
      let finish;
      const gate = new Promise((resolve) => {
        finish = resolve;
      });
      const run = async (entity) => {
        started.push(entity.id);
        await gate;
        await site.storage.save({ ...entity, status: 'live' });
        return { ran: 'action' };
      };
      const rels = method === 'POST' ? Object.keys(links) : ['canonical'];
      const site = await open(links, Object.fromEntries(rels.map((rel) => [rel, { [method]: run }])));
      const running = (count) =>
        vi.waitFor(() => expect(started).toHaveLength(count), { interval: 5, timeout: 20_000 });
      return { ...site, started, finish, running };
    }
    const withdraw = { ...PUBLISH, template: '/by-slug/{slug}/withdraw' };

    test.each([
      ['one link', { publish: PUBLISH }, 'POST /docs/1/publish', 'POST /docs/1/publish'],
      ['two links', { publish: PUBLISH, withdraw }, 'POST /docs/1/publish', 'POST /by-slug/hello/withdraw'],
      [
        'a link with no controller',
        { edit: { ...PUBLISH, ...RENAME, operation: 'update' } },
        'PATCH /docs/1',
        'PATCH /docs/1',
      ],
    ])('of requests at once through %s, one runs and the rest get 409', async (_, links, first, next) => {
      const { outcome, started, finish, running } = await slow(links, first.split(' ')[0]);
      const answers = [first, next, next].map((line) => outcome(line, 'update'));
      await running(1);
      await pause(30);
      finish();
      expect((await Promise.all(answers)).sort()).toEqual([409, 409, 'action']);
      expect(started).toEqual([1]);
    });

    test('another entity does not wait for it', async () => {
      const { outcome, finish, running } = await slow();
      const answers = [1, 3].map((id) => outcome(`POST /docs/${id}/publish`, 'update'));
      await running(2);
      finish();
      expect(await Promise.all(answers)).toEqual(['action', 'action']);
    });

    test('a client that hangs up lets no second request in, and holds up none afterwards', async () => {
      const { outcome, finish, running } = await slow();
      const client = new AbortController();
      const first = outcome('POST /docs/1/publish', 'update', { signal: client.signal }).catch(() => 'gone');
      await running(1);
      client.abort();
      const second = outcome('POST /docs/1/publish', 'update');
      await pause(30);
      finish();
      expect([await first, await Promise.race([second, pause(10_000, 'held up', { ref: false })])]).toEqual([
        'gone',
        409,
      ]);
    });
  });

  test('an action that fails does not hold up the next', async () => {
    const run = vi.fn(ran('publish')).mockRejectedValueOnce(new Error('down'));
    const { outcome } = await open({ publish: PUBLISH }, { publish: { POST: run } });
    const publish = () => outcome('POST /docs/1/publish', 'update');
    expect([await publish(), await publish()]).toEqual([500, 'publish']);
  });

  describe.skipIf(host.routesItself)('where relway picks the controller', () => {
    test('OPTIONS lists the methods, and another method gets 405', async () => {
      const { call } = await open({ publish: PUBLISH }, { publish: { POST: ran('publish') } });
      const headers = { allow: 'POST, OPTIONS' };
      expect(await call('OPTIONS /docs/1/publish')).toMatchObject({ status: 204, headers });
      expect(await call('PUT /docs/1/publish')).toMatchObject({ status: 405, headers, body: { status: 405 } });
    });

    test("the owner's controller takes its method, and the other link's only in another state", async () => {
      const { outcome } = await open(
        { rename: { ...RENAME, when: { status: 'draft' } } },
        { canonical: { PATCH: ran('edit') }, rename: { PATCH: ran('rename') } },
      );
      expect(await outcome('PATCH /docs/1', 'update')).toBe(403);
      expect(await outcome('PATCH /docs/1', 'rename')).toBe('rename');
      expect(await outcome('PATCH /docs/2', 'update')).toBe('edit');
    });

    test("a denied write goes on to the next link at its URL or stops, by the host's rule", async () => {
      const { outcome } = await open(
        { publish: PUBLISH, propose: { ...PUBLISH, operation: 'propose' } },
        { publish: { POST: ran('publish') }, propose: { POST: ran('propose') } },
      );
      expect(await outcome('POST /docs/1/publish', 'propose')).toBe(host.stopsAtDenial ? 403 : 'propose');
    });

    test('of two actions at one URL, the one for the present state runs', async () => {
      const { outcome } = await open(
        { publish: PUBLISH, withdraw: { ...PUBLISH, when: { status: 'live' } } },
        { publish: { POST: ran('publish') }, withdraw: { POST: ran('withdraw') } },
      );
      const post = (id) => outcome(`POST /docs/${id}/publish`, 'update');
      expect([await post(1), await post(2)]).toEqual(['publish', 'withdraw']);
    });
  });
});
