import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf, pointers } from '../../support/client.js';
import { registryOf } from '../../support/registry.js';

test.each(['q', 'question'])('a URL of the type %s that could not be resolved saves nothing', async (id) => {
  const links = { canonical: { template: '/q/{q}', params: { q: (entity) => `que_${entity.id}` } }, create: '/q' };
  const registry = registryOf({ [id]: { links, handlers: { storage: MemoryStorage, access: () => true } } });
  const errors = [];
  const call = clientOf(createHandler(registry, { onError: ({ message }) => errors.push(message) }));
  expect([(await call('POST /q', { body: {} })).status, errors]).toEqual([500, [expect.stringContaining('by {q}')]]);
  expect(await registry.storage(id).list()).toEqual([]);
});

test('a parent in the URL must exist, though its field is no reference', async () => {
  const page = { links: { canonical: '/{book}/pages/{page}', create: '/new' }, fields: { book: { type: 'string' } } };
  const { call } = await openApi({ book: {}, page }, { book: [{ id: 'a' }] });
  expect(pointers(await call('POST /new', { body: { book: 'b' } }))).toEqual([422, '#/book']);
  const { headers } = await call('POST /new', { body: { book: 'a' } });
  expect((await call(headers.location)).status).toBe(200);
});

test('an embedded entity gets the values of the path that it has no source for', async () => {
  const author = { type: 'reference', target: 'user', rel: 'author' };
  const bot = { type: 'reference', target: 'bot' };
  const { call } = await openApi(
    {
      chat: { links: { canonical: '/{version}/chats/{chat}' }, fields: { author, bot } },
      user: { links: { canonical: '/{version}/users/{user}' } },
      bot: { links: { canonical: '/{version}/bots/{bot}' }, fields: { version: { type: 'string' } } },
    },
    { user: [{ id: '1' }], bot: [{ id: '1', version: 'own' }], chat: [{ id: '1', author: '1', bot: '1' }] },
  );
  const { _links, _embedded } = (await call('/v2/chats/1?embed=author,bot')).body;
  expect([_links.author.href, ...Object.values(_embedded).map((it) => it._links.self.href)]).toEqual([
    '/v2/users/1',
    '/v2/users/1',
    '/own/bots/1',
  ]);
});
