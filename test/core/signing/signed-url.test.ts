import fc from 'fast-check';
import { MemoryStorage } from 'relway';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { check } from '../../support/arbitraries.js';
import { signerOf } from '../../support/signing.js';

const DOC = { id: 7 };
const PATH = '/docs/{doc}/share';
const statuses = (verify, urls) => Promise.all(urls.map((url) => verify(url)));
const refusal = (code, text) => ({ code, message: expect.stringContaining(text) });

test('a URL holds for its seconds and no longer', async () => {
  const now = vi.spyOn(Date, 'now').mockReturnValue(1e12);
  onTestFinished(() => now.mockRestore());
  const { sign, verify } = signerOf(PATH);
  const urls = [await sign(DOC), await sign(DOC, { expiresIn: Infinity })];
  now.mockReturnValue(1e12 + 59_999);
  expect(await statuses(verify, urls)).toEqual(['valid', 'valid']);
  now.mockReturnValue(1e12 + 60_000);
  expect(await statuses(verify, [...urls, urls[0].replace('/7/', '/8/')])).toEqual(['expired', 'valid', 'invalid']);
});

test.each([undefined, 0, -1, Number.NaN, '60', Date.now(), new Date()])('expiresIn cannot be %s', (expiresIn) =>
  expect(signerOf(PATH).sign(DOC, { expiresIn })).rejects.toMatchObject(refusal('INVALID_OPTION', 'expiresIn')),
);

test('url refuses a signed link, and signedUrl any other', async () => {
  const { registry } = signerOf(PATH, { links: { canonical: '/docs/{doc}' } });
  expect(() => registry.url('doc', 'share', { entity: DOC })).toThrow('Use signedUrl()');
  await expect(registry.signedUrl('doc', 'canonical', { entity: DOC, expiresIn: 1 })).rejects.toThrow('not signed');
});

test.each([
  [PATH, { query: { signature: 'x' } }],
  [`${PATH}{?signature}`, {}],
  [`${PATH}{?page}`, { params: { page: 1 }, query: { page: 2 } }],
  [PATH, { query: { a: Array(1000).fill(1) } }],
])('%s gives no URL that could never verify', (template, options) =>
  expect(signerOf(template).sign(DOC, options)).rejects.toMatchObject({ code: 'INVALID_VALUE' }),
);

test('what is no URL is invalid', async () => {
  const values = [undefined, null, 7, {}, '', '%', '/docs/7/share', '/docs/7/share?signature='];
  expect(new Set(await statuses(signerOf(PATH).verify, values))).toEqual(new Set(['invalid']));
});

const PUBLIC_ID = { storedAs: 'integer', format: (id) => `d_${id}`, parse: (text) => Number(text.slice(2)) };
const UUID = '0B9F6C1E-5A52-4C7E-9D3A-0123456789AB';
const COMPOSITE = { keys: { id: ['shelf', 'n'] }, idType: ['string', 'integer'] };

test.each([
  ['a composite id', '/s/{shelf}/{n}', COMPOSITE, { shelf: 'a/b', n: 7 }, ['/7?', '/8?']],
  ['a public id', PATH, { idType: PUBLIC_ID }, DOC, ['d_7', 'd_8']],
  ['a UUID in capitals', PATH, { idType: 'uuid' }, { id: UUID }, [/0b9f/i, '1b9f']],
  ['a bigint', PATH, { idType: 'integer' }, { id: 9007199254740993n }, ['993/', '992/']],
  ['an id in the query', '/share?d={doc}', {}, DOC, ['d=7', 'd=8']],
  [
    'a slug',
    { template: '/d/{doc}-{slug}', decorative: ['slug'] },
    { idType: 'integer' },
    { id: 7, slug: 'a-b' },
    ['7-', '8-'],
  ],
  ['a path', '/d/{doc}/{+file}', {}, { id: 7, file: 'a b/é/c?d#e' }, ['/c', '/x']],
  ['a path with an escape', '/d/{doc}/{+file}', {}, { id: 7, file: 'a%20b/%2F/c' }, ['/c', '/x']],
  ['exploded segments', '/d/{doc}{/parts*}', {}, { id: 7, parts: ['a', 'b/c'] }, ['%2F', '/']],
  ['one exploded segment', '/d/{doc}{/parts*}', {}, { id: 7, parts: 'a' }, ['/a', '/a/a']],
  ['no exploded segment', '/d/{doc}{/parts*}', {}, { id: 7, parts: [] }, ['/7', '/7/a']],
  ['an exploded query', '/d/{doc}{?tags*}', {}, { id: 7, tags: ['a', 'b'] }, ['tags=a&tags=b', 'tags=b&tags=a']],
  ['a list in the query', '/d/{doc}{?tags}', {}, { id: 7, tags: ['a', 'b'] }, ['a,b', 'a']],
  ['an optional suffix', '/d/{doc}/f{.format}', {}, DOC, ['/f', '/f.csv']],
  ['a date', '/d/{doc}/{at}', {}, { id: 7, at: new Date(0) }, ['1970', '1971']],
  ['no entity', '/invite/{code}', {}, { code: 'x' }, ['/x', '/y']],
])('a URL with %s verifies, and not with another value', async (_, link, type, entity, [from, to]) => {
  const { sign, verify } = signerOf(link, type);
  const url = await sign(entity);
  expect([await verify(url, { entity }), await verify(url.replace(from, to))]).toEqual(['valid', 'invalid']);
});

test('the fragment stays last, and is not signed', async () => {
  const { sign, verify } = signerOf(PATH);
  const urls = [await sign(DOC, { fragment: 'top' }), await sign(DOC, { fragment: 'a?b' })];
  expect(urls.map((url) => url.replace(/=[\w.]+/, ''))).toEqual(
    ['#top', '#a?b'].map((it) => `/docs/7/share?signature${it}`),
  );
  expect(await statuses(verify, [...urls, urls[0].replace('#top', '')])).toEqual(['valid', 'valid', 'valid']);
});

test('an alias and its path take the same signature', async () => {
  const outbound = (path) => (path === '/docs/7/share' ? '/gift' : undefined);
  const inbound = (path) => ({ '/gift': '/docs/7/share', '/other': '/docs/8/share' })[path];
  const { sign, verify } = signerOf(PATH, {}, { pathProcessors: [{ outbound, inbound }] });
  const url = await sign(DOC);
  expect(url).toMatch(/^\/gift\?/);
  const urls = ['/gift', '/docs/7/share', '/other'].map((path) => url.replace('/gift', path));
  expect(await statuses(verify, urls)).toEqual(['valid', 'valid', 'invalid']);
});

test.each([
  [{ prefixes: { en: '', fr: 'fr' } }, 'https://example.com/fr/docs/7/share'],
  [{ domains: { en: 'example.com', fr: 'example.fr' } }, 'https://example.fr/docs/7/share'],
])('a signature holds in each language: %j', async (languages, french) => {
  const { sign, verify } = signerOf(
    PATH,
    {},
    { baseUrl: 'https://example.com', languages: { default: 'en', ...languages } },
  );
  const [path, search] = (await sign(DOC, { language: 'fr', absolute: true })).split('?');
  expect(path).toBe(french);
  expect(await statuses(verify, [`${path}?${search}`, `/docs/7/share?${search}`])).toEqual(['valid', 'valid']);
});

test('a variant is signed too, and has a signature of its own', async () => {
  const links = { 'share variant=admin': { template: '/admin/{doc}/share', variant: 'admin' } };
  const { sign, verify } = signerOf(PATH, { links });
  const url = await sign(DOC, { variant: 'admin' });
  expect(await statuses(verify, [url, url.replace('/admin/', '/docs/')])).toEqual(['valid', 'invalid']);
});

test("a signature is of one tenant and version, and takes no other tenant's entity", async () => {
  const { sign, verify } = signerOf(PATH, {}, { baseUrl: 'https://{tenant}.example.com/{version}' });
  const entity = { id: 7, tenant: 'acme' };
  const url = await sign(entity, { params: { version: 'v1' } });
  expect([
    await verify(url, { entity }),
    await verify(url.replace('https://acme.example.com', 'http://ACME.example.com:81')),
  ]).toEqual(['valid', 'valid']);
  const changed = [url.replace('acme', 'evil'), url.replace('v1', 'v2'), url.replace('https://acme.example.com', '')];
  expect(await statuses(verify, changed)).toEqual(['invalid', 'invalid', 'invalid']);
  expect(await verify(url, { entity: { id: 7, tenant: 'evil' } })).toBe('invalid');
});

test('an entity that the URL does not name, or none, makes it invalid', async () => {
  const { sign, verify } = signerOf(PATH);
  const url = await sign(DOC);
  for (const entity of [{ id: 8 }, {}, undefined, null]) expect(await verify(url, { entity })).toBe('invalid');
});

test("a prefix may be added, but another route's path is no prefix", async () => {
  const { sign, verify } = signerOf('/files/{+file}', { links: { deep: '/orgs/{org}/files/{name}' } });
  const url = await sign({ file: 'a' });
  const urls = ['/proxy', '/files/secret', '/orgs/9'].map((prefix) => prefix + url);
  expect(await statuses(verify, urls)).toEqual(['valid', 'invalid', 'invalid']);
});

test.each([
  ['as name[]', (search) => `${search}&for[]=b`],
  ['as [name]', (search) => `${search}&[for]=b`],
  ['beside a member', (search) => `${search}&filter[b]=2`],
  ['behind a second question mark', (search) => `?${search}`],
  ['behind 1,000 others', (search) => 'x&'.repeat(1000) + search],
])("a signed value cannot be changed for the app's query parser %s", async (_, change) => {
  const { sign, verify } = signerOf(PATH);
  const [path, search] = (await sign(DOC, { query: { for: 'a', 'filter[a]': 1 } })).split('?');
  expect(await statuses(verify, [`${path}?${search}`, `${path}?${change(search)}`])).toEqual(['valid', 'invalid']);
});

test('a forged URL loads nothing', async () => {
  const handlers = { storage: MemoryStorage };
  const { registry, sign, verify } = signerOf(
    { template: PATH, signed: { boundTo: ['hash'] } },
    { handlers, fields: { hash: { type: 'string' } } },
  );
  const url = await sign(await registry.storage('doc').save({ id: '7', hash: 'a' }));
  const loads = ['load', 'loadMany']
    .filter((it) => it in MemoryStorage.prototype)
    .map((it) => vi.spyOn(MemoryStorage.prototype, it));
  onTestFinished(() => vi.restoreAllMocks());
  const count = () => loads.flatMap(({ mock }) => mock.calls).length;
  expect([await verify(url.replace('/7/', '/8/')), count()]).toEqual(['invalid', 0]);
  expect([await verify(url), count() > 0]).toEqual(['valid', true]);
});

describe('any signed URL', () => {
  const text = fc.oneof(
    fc.string({ unit: 'grapheme', maxLength: 5 }),
    fc.constantFrom('a+b', 'a b', '%41', '&=', '[', '?', '__proto__'),
  );
  const segment = text.filter((it) => !['', '.', '..'].includes(it));
  const call = fc.record({
    tenant: fc.constantFrom('acme', 'beta'),
    id: segment,
    parts: fc.array(segment, { maxLength: 2 }),
    page: fc.option(text, { nil: undefined }),
    name: text,
    values: fc.array(text, { minLength: 1, maxLength: 2 }),
    hash: text,
  });
  const link = { template: '/d/{doc}/share{/parts*}{?page}', signed: { boundTo: ['hash'] } };
  const { sign, verify } = signerOf(link, {}, { baseUrl: 'https://{tenant}.example.com' });
  const urlOf = async ({ name, values, ...entity }) => new URL(await sign(entity, { query: [[name, values]] }));

  test('holds when a client reorders, encodes again and adds to its query', () =>
    check(
      fc.asyncProperty(call, async (entity) => {
        const url = await urlOf(entity);
        url.searchParams.append('utm_source', 'mail');
        url.searchParams.sort();
        Object.assign(url, { protocol: 'http:', port: '8080' });
        expect(await verify(url, { entity })).toBe('valid');
      }),
    ));

  test('fails with any one value of another', () =>
    check(
      fc.asyncProperty(call, call, async (first, second) => {
        const signature = (await urlOf(first)).searchParams.get('signature');
        for (const part of Object.keys(first)) {
          const entity = { ...first, [part]: second[part] };
          const url = await urlOf(entity);
          url.searchParams.set('signature', signature);
          const isSame = JSON.stringify(first[part]) === JSON.stringify(second[part]);
          expect([part, await verify(url, { entity })]).toEqual([part, isSame ? 'valid' : 'invalid']);
        }
      }),
      100,
    ));

  test('fails with any character of its signature changed or cut', () =>
    check(
      fc.asyncProperty(call, fc.constantFrom(...'019afAF.', ''), async (entity, character) => {
        const url = await urlOf(entity);
        const signature = url.searchParams.get('signature');
        for (let at = 0; at < signature.length; at++) {
          url.searchParams.set('signature', signature.slice(0, at) + character + signature.slice(at + 1));
          expect(await verify(url, { entity })).toBe(signature[at] === character ? 'valid' : 'invalid');
        }
      }),
      20,
    ));
});
