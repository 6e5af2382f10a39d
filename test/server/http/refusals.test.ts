import { RelwayError } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf, pointers } from '../../support/client.js';
import { openSite } from '../../support/site.js';

async function postRefusedWith(code, constraint) {
  const error = Object.assign(new RelwayError(code, 'internal'), { constraint });
  const storage = { load: async () => undefined, save: () => Promise.reject(error) };
  const fields = { mail: { type: 'string' }, secret: { type: 'string', hidden: true } };
  const { call } = await openApi({ n: { links: { create: '/n' }, fields } }, {}, { storage });
  return call('POST /n', { body: { mail: 'a' } });
}

test.each([
  ['unique', ['mail', 'secret'], '#/mail', 'unique'],
  ['foreign-key', ['mail'], '#/mail', 'foreign key'],
  ['check', [], '#', 'check'],
  ['not-null', ['secret'], '#', 'A hidden field must not be null'],
])('a %s constraint on %j is named, and a hidden field is not', async (kind, fields, pointer, words) => {
  const response = await postRefusedWith('STORAGE_CONSTRAINT', { kind, fields });
  expect([pointers(response), response.body.detail]).toEqual([[409, pointer], expect.stringContaining(words)]);
  expect(response.text).not.toMatch(/secret|internal/i);
});

test("the database's own access rules give 403", async () => {
  expect((await postRefusedWith('STORAGE_FORBIDDEN')).status).toBe(403);
});

test('a script of another site may post with a bearer token, but not with what browsers add themselves', async () => {
  const { call } = await openSite();
  const post = (more) =>
    call('POST /node/1/delete', {
      headers: { origin: 'http://app.test', 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'cors', ...more },
    });
  for (const headers of [{ authorization: 'Basic YTpi' }, { cookie: 'a=b' }])
    expect((await post(headers)).text).toContain('another site');
  const { status, headers } = await post({ authorization: 'Bearer admin' });
  expect([status, headers['access-control-expose-headers']]).toEqual([204, expect.stringContaining('ETag')]);
});

test.each([
  ['null', 'Referrer-Policy'],
  ['http://public.test', 'baseUrl'],
])('a post from the origin %s is told of %s', async (origin, setting) => {
  const { call } = await openSite();
  expect((await call('POST /node/1/delete', { headers: { origin } })).body.detail).toContain(setting);
});

test('a form post is refused if it sets a field that the form does not have', async () => {
  const fields = { title: { type: 'string' }, rank: { type: 'integer', readOnly: true } };
  const { registry } = await openApi(
    { n: { links: { 'edit-form': '/n/{n}/edit', canonical: '/n/{n}' }, fields } },
    { n: [{ id: 'a', rank: 1 }] },
  );
  const call = clientOf(createHandler(registry, { html: true }), {
    'content-type': 'application/x-www-form-urlencoded',
  });
  const { status, text } = await call('POST /n/a/edit', { body: 'title=One&rank=2' });
  expect([status, text]).toEqual([422, expect.stringContaining('Rank cannot be set')]);
  expect((await call('POST /n/a/edit', { body: 'title=Two&rank=1&_csrf=x' })).status).toBe(303);
  expect(await registry.storage('n').load('a')).toEqual({ id: 'a', title: 'Two', rank: 1 });
});
