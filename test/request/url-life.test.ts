// Signed, renamed and deprecated links, which every host must serve alike.
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { HOSTS, PARTIAL_HOSTS, start } from './hosts.js';

const ROWS = [
  { id: 1, slug: 'hello', hash: 'a', status: 'draft' },
  { id: 2, slug: 'world', hash: 'b', status: 'live' },
];

const access = ({ operation, account }) => account?.split(',').includes(operation) === true;
const ran = (entity) => ({ on: entity.id });

const SHARE = { template: '/docs/{doc}/share{?page}', signed: true };
const RESET = { template: '/docs/{doc}/reset', methods: ['POST'], signed: { boundTo: ['hash'] } };

describe.each(Object.entries({ ...HOSTS, ...PARTIAL_HOSTS }))('%s', (_, host) => {
  function open(links, controllers) {
    const fields = { slug: { type: 'string' }, hash: { type: 'string', hidden: true }, status: { type: 'string' } };
    const type = {
      id: 'doc',
      idType: 'integer',
      fields,
      handlers: { access },
      links: { canonical: '/docs/{doc}', ...links },
    };
    return start(host, { type, options: { signingKeys: ['k'.repeat(32)] }, controllers, rows: ROWS });
  }
  const signed = (registry, rel, entity, more) => registry.signedUrl('doc', rel, { entity, expiresIn: 60, ...more });

  test('a signature admits to its own link and entity alone, and no account does', async () => {
    const other = { ...SHARE, template: '/docs/{doc}/other' };
    const { call, registry } = await open({ share: SHARE, other }, { share: { GET: ran }, other: { GET: ran } });
    const url = await signed(registry, 'share', ROWS[0], { query: { for: 'ann' } });
    const headers = { 'cache-control': 'private, no-store', 'referrer-policy': 'no-referrer' };
    expect(await call(`${url}&utm_source=mail`)).toMatchObject({ status: 200, body: { on: 1 }, headers });
    const changed = [
      '/docs/1/share',
      ...[2, 9].map((id) => url.replace('/1/', `/${id}/`)),
      url.replace('/share', '/other'),
      url.replace('for=ann', 'for=bob'),
      url.replace('for=ann&', ''),
      ...['page=2', 'for=bob', 'for[]=bob'].map((more) => `${url}&${more}`),
    ];
    for (const line of changed)
      expect([line, await call(line, { user: 'view' })]).toMatchObject([line, { status: 403, headers }]);
  });

  test('a signed URL ends with its time, and with its entity', async () => {
    const { call, registry, storage } = await open({ share: SHARE }, { share: { GET: ran } });
    const [first, second] = [
      await signed(registry, 'share', ROWS[0]),
      await signed(registry, 'share', ROWS[1], { expiresIn: Infinity }),
    ];
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 62_000);
    onTestFinished(() => now.mockRestore());
    expect([(await call(first)).status, (await call(second)).status]).toEqual([410, 200]);
    await storage.delete(2);
    expect((await call(second)).status).toBe(404);
  });

  test('a bound URL works once, even for two requests at a time', async () => {
    const reset = async (entity) => {
      await pause(20);
      return ran(await site.storage.save({ ...entity, hash: 'new' }));
    };
    const site = await open({ reset: RESET }, { reset: { POST: reset } });
    const url = await signed(site.registry, 'reset', ROWS[0]);
    const answers = await Promise.all([1, 2].map(() => site.call(`POST ${url}`)));
    expect([answers.map(({ status }) => status).sort(), await site.registry.verifyUrl(url)]).toEqual([
      [200, 403],
      'invalid',
    ]);
  });

  test('a deprecated route says since when, until when, and where to read on', async () => {
    const deprecated = { since: '2023-06-30T23:59:59Z', sunset: new Date('2031-01-01'), href: '/notes/export' };
    const { call } = await open({ export: { template: '/docs/{doc}/export', deprecated } }, { export: { GET: ran } });
    const { headers } = await call('/docs/1/export', { user: 'view' });
    expect(headers).toMatchObject({ deprecation: '@1688169599', sunset: 'Wed, 01 Jan 2031 00:00:00 GMT' });
    expect(headers.link).toContain('</notes/export>; rel="deprecation"');
  });

  describe('with former templates', () => {
    test('a viewer is redirected with the query, and anyone else learns nothing', async () => {
      const canonical = {
        template: '/docs/{doc}',
        methods: ['GET', 'PATCH'],
        formerly: ['/papers/{id}', '/by-name/{slug}'],
      };
      const { call } = await open({ canonical }, { canonical: { GET: ran, PATCH: ran } });
      for (const line of ['/papers/2?a=1&b', 'PATCH /by-name/world?a=1&b'])
        expect(await call(line, { user: 'view' })).toMatchObject({
          status: 308,
          headers: { location: '/docs/2?a=1&b' },
        });
      const [denied, missing] = [await call('/by-name/world'), await call('/by-name/nothing')];
      expect([denied.status, denied.body]).toEqual([404, missing.body]);
    });

    test('a signed URL of a former path leads to one of the present path', async () => {
      const before = await open({ share: { ...SHARE, template: '/shared/{id}{?page}' } }, { share: { GET: ran } });
      const url = await signed(before.registry, 'share', ROWS[1], { params: { page: 3 }, query: { for: 'ann' } });
      const { call } = await open({ share: { ...SHARE, formerly: ['/shared/{id}{?page}'] } }, { share: { GET: ran } });
      const { location } = (await call(`${url}&utm_source=mail`)).headers;
      expect(location).toMatch(/^\/docs\/2\/share\?page=3&for=ann&utm_source=mail&signature=/);
      expect([(await call(location)).body.on, (await call(url.replace('/2', '/1'))).status]).toEqual([2, 403]);
    });
  });
});
