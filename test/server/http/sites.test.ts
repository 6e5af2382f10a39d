import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, onTestFinished, test } from 'vitest';
import { HOSTS } from '../../support/hosts.js';
import { listen } from '../../support/listen.js';
import { registryOf } from '../../support/registry.js';
import { onHost, overHttp } from './host-client.js';

const PREFIXES = { default: 'en', prefixes: { en: '', fr: 'fr' } };
const DOMAINS = { default: 'en', domains: { en: '{tenant}.shop.test', fr: '{tenant}.boutique.test' } };

async function openNotes(options = {}, languages = PREFIXES) {
  const where = ({ registry, entity, linkOptions }) => ({
    own: registry.url('note', 'canonical', { ...linkOptions, entity }),
    list: registry.url('note', 'collection', linkOptions),
  });
  const note = {
    idType: 'integer',
    keys: { language: 'written' },
    fields: { tenant: { type: 'string' }, written: { type: 'string' } },
    translations: () => ['en', 'fr'],
    links: {
      canonical: '/notes/{note}',
      collection: '/notes',
      where: '/notes/{note}/where',
      'delete-form': '/notes/{note}/delete',
    },
    handlers: { storage: MemoryStorage, access: { access: () => true }, 'controller.where': where },
  };
  const registry = registryOf({ note }, { baseUrl: 'https://{tenant}.shop.test/{version}', languages });
  for (const tenant of ['a', 'b']) await registry.storage('note').save({ tenant, written: 'en' });
  return createHandler(registry, { index: '/api', html: true, ...options });
}

test.each(Object.keys(HOSTS))(
  'on %s, links stay in the tenant, the version and the language of the request',
  async (name) => {
    const { origin, close } = await listen(await HOSTS[name](await openNotes()));
    onTestFinished(close);
    const call = overHttp(origin, 'A.shop.test:8080');
    expect((await call('/v2/fr/api')).body._links['app:note'].href).toBe('/v2/fr/notes');
    expect((await call('/v2/fr/notes/1/where')).body).toMatchObject({ own: '/v2/fr/notes/1', list: '/v2/fr/notes' });
    expect((await call('/v2/fr/notes/1')).headers['content-language']).toBe('en');
    const created = await call('POST /v1/notes', { body: { written: 'fr' } });
    expect([created.headers.location, created.body.tenant]).toEqual(['/v1/notes/3', 'a']);
    expect((await call('/v1/notes/2')).status).toBe(404);
    expect((await overHttp(origin, 'a.other.test')('/v1/notes/1')).status).toBe(404);
    expect((await overHttp(origin, 'a.other.test')('/own')).status).toBe(200);
  },
);

test('with domains, the host gives the language', async () => {
  const call = onHost(await openNotes({}, DOMAINS), 'a.boutique.test');
  const { self, alternate } = (await call('/v1/notes/1')).body._links;
  expect([self, ...alternate].map(({ href }) => href)).toEqual([
    '/v1/notes/1',
    ...['shop', 'boutique', 'shop'].map((name) => `https://a.${name}.test/v1/notes/1`),
  ]);
  expect((await call('/v1/notes/1/where')).body.own).toBe('/v1/notes/1');
  const { text } = await call('/v1/nothing', { headers: { accept: 'text/html' } });
  for (const part of ['<html lang="fr">', 'href="/v1/api"', 'href="/v1/notes"']) expect(text).toContain(part);
});

test.each([
  [{ 'x-forwarded-host': 'b.shop.test, proxy.test' }, ['b']],
  [{ forwarded: 'for=192.0.2.1;Host=b.shop.test;proto=https, host=a.shop.test' }, ['b']],
  [{ forwarded: 'for="x,host=a.shop.test;\\"";host="b.sho\\p.test:443"' }, ['b']],
  [{ forwarded: 'for=192.0.2.1, host=b.shop.test' }, ['a']],
  [{ forwarded: 'host=a.shop.test', 'x-forwarded-host': 'b.shop.test' }, ['b']],
  [{ forwarded: 'host=b.shop.test;host=a.shop.test' }, undefined],
  [{ forwarded: 'host="b.shop.test' }, undefined],
])('%j counts only under trustProxy', async (headers, tenants) => {
  const list = async (trustProxy) => onHost(await openNotes({ trustProxy }), 'a.shop.test')('/v1/notes', { headers });
  const [trusting, plain] = [await list(true), await list(false)];
  expect([trusting, plain].map(({ body }) => body._embedded?.item.map(({ tenant }) => tenant))).toEqual([
    tenants,
    ['a'],
  ]);
  expect([trusting, plain].map((it) => it.headers.vary.includes('X-Forwarded-Host, Forwarded'))).toEqual([true, false]);
});

test("a form from another tenant's host is cross-site", async () => {
  const call = onHost(await openNotes({ trustProxy: true }), 'upstream.test');
  const post = (origin) => call('POST /v1/notes/1/delete', { headers: { origin, forwarded: 'host=a.shop.test' } });
  expect([(await post('https://b.shop.test')).status, (await post('https://a.shop.test')).status]).toEqual([403, 204]);
});

test('a form is not cross-site because the proxy writes out the default port', async () => {
  const call = onHost(await openNotes({ trustProxy: true }), 'upstream.test');
  const post = (origin, host) => call('POST /v1/notes/1/delete', { headers: { origin, forwarded: `host="${host}"` } });
  expect((await post('http://a.shop.test', 'a.shop.test:8080')).status).toBe(403);
  expect((await post('http://a.shop.test', 'a.shop.test:80')).status).toBe(204);
});

test.each(['[::1]', 'my_app.test'])('a language may have the host %s', async (host) => {
  const note = { links: { collection: '/notes' }, handlers: { storage: MemoryStorage, access: () => true } };
  const registry = registryOf({ note }, { languages: { default: 'en', domains: { en: 'shop.test', fr: host } } });
  const call = onHost(createHandler(registry, { html: true }), `${host}:3000`);
  expect((await call('/notes', { headers: { accept: 'text/html' } })).text).toContain('<html lang="fr">');
});

test.each(['https://*.{tenant}.test', 'https://{tenant}.a(b.test', 'https://{tenant}..test'])(
  'the baseUrl %s, which no request could match, is refused',
  (baseUrl) => expect(() => registryOf({}, { baseUrl })).toThrow('Write a host name with letters'),
);

test('html.lang is refused where the URL gives the language', async () => {
  await expect(openNotes({ html: { lang: 'de' } })).rejects.toThrow('Remove "html.lang"');
});
