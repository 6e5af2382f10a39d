import { readFileSync } from 'node:fs';
import { createRegistry, MemoryStorage, RelwayError } from 'relway';
import { createHandler } from 'relway/http';
import { parseTemplate } from 'relway/template';
import { expect, test, vi } from 'vitest';
import { fingerprint } from '../../src/core/base/fingerprint.js';
import { hashOf } from '../../src/core/registry/manifest.js';
import { clientOf } from '../support/client.js';
import { registryOf } from '../support/registry.js';
import { signerOf } from '../support/signing.js';
import { asForm, pagesAt, serveOn } from '../support/stores.js';
import { fuzz as fuzzWith } from './fuzz.js';
import { mutations, RUNS } from './mutate.js';

vi.setConfig({ testTimeout: 60_000 + RUNS * 3 });

const fuzz = (samples, attempt) => fuzzWith(samples, attempt, (error) => error instanceof RelwayError);

const TEMPLATES = [
  '/a/{n}/{b}.json',
  '/a{/n,b*}{.c}{;d}{?e,f*}{&g}',
  '/{+b}/x/{n}#{c}',
  '/a/{n}?k={b}&z=1',
  '{#a,b:3}',
  '/é/%41{n}-{b}',
];

test('templates', () =>
  fuzz(TEMPLATES, (text) => {
    const template = parseTemplate(text);
    const values = { n: 'a/b', b: 'x', c: '', d: 1, e: ['é', '&'], f: { k: 'v' } };
    parseTemplate(template.partial({ n: '{', e: null }));
    template.match(text);
    template.match(template.expand(values));
    const registry = registryOf({ n: { links: { canonical: text } } });
    return registry.links('n', { entity: { id: 1, ...values } });
  }));

test('URL matching', () => {
  const links = Object.fromEntries(TEMPLATES.slice(0, 4).map((text, at) => [`r${at}`, `/${at}${text.split('#')[0]}`]));
  const { match } = registryOf({ n: { links } }, { baseUrl: 'https://example.com/shop' });
  const urls = ['/0/a/1/b.json', '/1/a/1/x/y.c;d=1?e=1&f=2', '/2/p/q/x/%C3%A9', '/3/a/1?k=2&z=1', '/entity/n/a%2Fb/'];
  return fuzz(
    urls.flatMap((url) => [`/shop${url}`, `https://example.com:443/shop${url}`]),
    (url) => {
      try {
        return match(url);
      } catch (cause) {
        throw new Error('match must not throw', { cause });
      }
    },
  );
});

test.each([1, 2, 3])('manifests of format %i, with a hash that fits', (format) => {
  const { hash: _, ...saved } = JSON.parse(readFileSync(`test/released/${format}/manifest.json`, 'utf8'));
  return fuzz([JSON.stringify({ ...saved, entityTypes: saved.entityTypes.slice(0, 4) })], (text) => {
    let manifest = text;
    try {
      const parsed = JSON.parse(text);
      manifest = { ...parsed, hash: hashOf(parsed) };
    } catch {
      // Then it goes in as text.
    }
    const registry = createRegistry({ manifest });
    for (const { template } of registry.routes()) registry.match(template.replace(/\{\w+\}/g, '1'));
    for (const { id } of registry.definitions()) {
      for (const { href } of registry.links(id, {
        entity: { id: 1, nid: 1, cid: 1, vid: 1, node: 1, author: 1, tags: [1], type: 'page' },
      }))
        registry.match(href);
    }
    return true;
  });
});

async function server() {
  const kinds = { s: 'string', t: 'text', i: 'integer', f: 'number', b: 'boolean', d: 'datetime', j: 'json' };
  const fields = {
    ...Object.fromEntries(Object.entries(kinds).map(([name, type]) => [name, { type }])),
    r: { type: 'reference', target: 'n', rel: 'up' },
    m: { type: 'datetime', many: true },
    o: { type: 'integer', many: true, options: [1, 2] },
  };
  const links = { canonical: '/n/{n}', 'edit-form': '/n/{n}/edit', collection: '/n' };
  const registry = registryOf({
    n: { idType: 'integer', fields, links, handlers: { storage: MemoryStorage, access: { access: () => true } } },
  });
  for (const id of [1, 2, 3]) await registry.storage('n').save({ id, s: 'a', i: id, d: new Date(id), r: 1 });
  let failure;
  const call = clientOf(createHandler(registry, { html: true, onError: (error) => (failure = error) }));
  const send = async (request, options) => {
    const { status } = await call(request, options);
    if (status >= 500) throw new Error(`Status ${status}`, { cause: failure });
    return status < 400;
  };
  return { call, send };
}

test('query strings', async () => {
  const { send } = await server();
  const samples = [
    's=a&i=1&limit=2',
    'sort=-d,s&embed=r',
    'f=1.5&b=true&d=2030-01-01T00:00:00Z',
    'r=1&o=2&m=2030-01-01T00:00%2B01:00',
  ];
  await fuzz(samples, (query) => send(`/n?${query}`, { headers: { accept: query.length % 8 ? '*/*' : 'text/html' } }));
});

/** Decimals and a composite id on SQLite, which also gets whatever the parsers let through. */
async function seats() {
  const fields = { name: { type: 'string' }, price: { type: 'decimal' }, day: { type: 'date' } };
  const seat = {
    keys: { id: ['hall', 'n'], label: 'name' },
    idType: ['string', 'integer'],
    fields,
    links: pagesAt('/seats', '{hall}/{n}'),
  };
  const rows = [1, 2, 3].map((n) => ({ hall: 'a', n, name: `a${n}%`, price: `${n}.5`, day: `203${n}-01-31` }));
  const [sql, memory] = await Promise.all(
    ['sqlite', 'memory'].map((store) => serveOn(store, { seat }, { seat: rows })),
  );
  return { call: sql.call, inMemory: memory.call };
}

test('filters, which memory and SQLite answer alike', async () => {
  const { call, inMemory } = await seats();
  const samples = [
    'price[gte]=1.5&price[lt]=3e0',
    'n[in]=1&n[in]=2&count=true',
    'q=A1%25&hall[ne]=b',
    'name[startsWith]=a&day[null]=false',
    'day[lte]=2032-01-31&name[gt]=a1',
  ];
  await fuzz(samples, async (query) => {
    const { status, body } = await call(`/seats?${query}`);
    expect([200, 400]).toContain(status);
    expect(body).toEqual((await inMemory(`/seats?${query}`)).body);
    return status === 200;
  });
});

test('decimals, which keep their value and are found by it', async () => {
  const { call } = await seats();
  await fuzz(['12.50', '-0.000001', '1e21', '+.5E-3', '123456789012345678901234567890.123456789'], async (price) => {
    const { status, body } = await call('PATCH /seats/a/1', { body: { price } });
    expect([200, 422]).toContain(status);
    if (status === 422) return false;
    // Floats judge the size, and the significant digits show that none was rounded.
    const digits = (text) => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
    expect([Number(body.price) + 0, digits(body.price)]).toEqual([Number(price) + 0, digits(price)]);
    expect((await call(`/seats?n=1&count=true&${new URLSearchParams({ price })}`)).body.total).toBe(1);
    return true;
  });
});

test('composite ids from a form, whose URL leads back', async () => {
  const { call } = await seats();
  await fuzz(['hall|12', 'a/b|-3', 'é.|900719925474', 'add|0'], async (text) => {
    const [hall, n = ''] = text.split('|');
    const sent = new URLSearchParams({ hall, n });
    const { status, headers } = await call('POST /seats/add', asForm(sent));
    expect([303, 400, 409, 422]).toContain(status);
    if (status !== 303) return false;
    // A one-line control holds no line breaks, and JSON has a string for an integer that a float would round.
    const [line, digits] = [...sent.values()].map((value) => value.replace(/[\r\n]/g, ''));
    const expected = { hall: line, n: Number.isSafeInteger(+digits) ? +digits + 0 : String(BigInt(digits)) };
    expect((await call(headers.location)).body).toMatchObject(expected);
    return true;
  });
});

test('composite ids in a path', async () => {
  const { call } = await seats();
  await fuzz(['a/1', 'a/2/edit', '%61/3'], async (path) => {
    const { status } = await call(`/seats/${path}`);
    expect([200, 400, 404]).toContain(status);
    return status === 200;
  });
});

const SORTED = '/n?sort=d,s&limit=1';
const cursorOf = async (call) => /cursor=([^&]*)/.exec((await call(SORTED)).body._links.next.href)[1];

test('cursors, with a checksum that fits', async () => {
  const { call, send } = await server();
  const cursor = await cursorOf(call);
  const sample = Buffer.from(cursor.slice(0, -fingerprint('').length), 'base64url').toString();
  function withChecksum(text) {
    const payload = Buffer.from(text).toString('base64url');
    return payload + fingerprint(`"n" by d,s,id${payload}`);
  }
  expect(withChecksum(sample), 'With another checksum, no input would reach the parser').toBe(cursor);
  // Only a changed cursor that is accepted shows that the server parsed it.
  await fuzz(
    [sample, '[1,2]'],
    async (text) => (await send(`${SORTED}&cursor=${withChecksum(text)}`)) && text !== sample,
  );
});

test('cursors that were damaged are refused', async () => {
  const { call } = await server();
  const cursor = await cursorOf(call);
  for (const text of mutations([cursor])) {
    const { status, body } = await call(`${SORTED}&${new URLSearchParams({ cursor: text })}`);
    const expected = text === cursor ? [200, undefined] : [400, 'cursor'];
    expect([status, body.errors?.[0].parameter], text).toEqual(expected);
  }
});

test('JSON bodies', async () => {
  const { send } = await server();
  const samples = [
    '{"s":"text","i":1,"f":1.5,"b":true}',
    '{"d":"2030-01-31T09:00:00Z","m":["2030-01-31T09:00:00Z"]}',
    '{"j":{"a":[1,{"b":null}]},"r":2,"o":[1],"id":1}',
  ];
  await fuzz(samples, (body) => send(`${body.length % 4 ? 'PATCH' : 'PUT'} /n/1`, { body }));
});

test('form bodies', async () => {
  const { send } = await server();
  const samples = [
    's=a+b&t=x%0D%0Ay&i=1&f=1.5&b=1',
    'd=2030-01-31T09:00&m=2030-01-31T09:00:00Z&r=2&o=1&o=2',
    'j={"a":[1]}&_relway_shown=a.b+c&_relway_version=x',
  ];
  await fuzz(samples, (body) =>
    send('POST /n/1/edit', { body, headers: { 'content-type': 'application/x-www-form-urlencoded' } }),
  );
});

test('signed URLs, which pass only with their own signature and values', async () => {
  const { sign, verify } = signerOf('/d/{doc}{?page}');
  const url = await sign({ id: 7, page: 2 }, { query: { 'é&': 'a' }, expiresIn: Infinity });
  const signed = (text) => {
    const query = new URLSearchParams(text.replace(/#.*/s, '').replace(/^[^?]*/, ''));
    return ['signature', 'page', 'é&'].map((name) => query.getAll(name));
  };
  await fuzzWith([url, `${url}&utm_source=${'x'.repeat(60)}`], async (text) => {
    if ((await verify(text)) !== 'valid') return false;
    expect([signed(text), decodeURIComponent(/\/d\/([^/?]*)\/?\?/.exec(text)[1])]).toEqual([signed(url), '7']);
    return true;
  });
});
