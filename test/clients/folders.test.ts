import { Client } from 'ketting';
import { createRegistry, defineEntityType, MemoryStorage, present } from 'relway';
import { createHandler } from 'relway/http';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { listen } from '../support/listen.js';

async function folders(listenerOf) {
  const folder = defineEntityType({
    id: 'folder',
    idType: 'integer',
    handlers: { storage: MemoryStorage, access: () => true },
    fields: { name: { type: 'string' }, parent: { type: 'reference', target: 'folder', rel: 'up' } },
    links: { canonical: '/folders/{folder}', collection: '/folders' },
  });
  const registry = createRegistry({ entityTypes: [folder] });
  for (const row of [{ name: 'a' }, { name: 'b' }, { name: 'c', parent: 1 }])
    await registry.storage('folder').save(row);
  const { origin, close } = await listen(listenerOf(registry));
  onTestFinished(close);
  return { origin, call: clientOf(origin) };
}

test('Ketting keeps a parent whole when its embedded children refer back to it', async () => {
  const root = { id: 1, name: 'a', parent: null };
  root.children = [{ id: 3, name: 'c', parent: root }];
  const { origin, call } = await folders((registry) => async (_, response) => {
    const { body, headers } = await present(registry, root, {
      type: 'folder',
      nested: { children: 'folder' },
      format: 'hal',
    });
    response.writeHead(200, headers).end(JSON.stringify(body));
  });
  const [child] = (await call('/folders/1')).body._embedded.children;
  expect([child._links.up, child._embedded, child.parent]).toEqual([{ href: '/folders/1' }, undefined, undefined]);
  const client = new Client(origin);
  await client.go('/folders/1').get();
  expect((await (await client.go('/folders/3').follow('up')).get()).data.name).toBe('a');
});

test('a write with a changed link is refused, and one that sends back what it read is not', async () => {
  const { origin, call } = await folders((registry) => createHandler(registry).node);
  const { body: read } = await call('/folders/3');
  const send = (line, body) => call(line, { body });
  const up = (href) => ({ _links: { ...read._links, up: href && { href } } });
  for (const [line, body] of [
    ['PATCH /folders/3', up('/folders/2')],
    ['PATCH /folders/3', up(null)],
    ['PUT /folders/3', { ...read, ...up('/folders/2') }],
    ['POST /folders', { name: 'd', ...up('/folders/2') }],
  ]) {
    const errors = [{ pointer: '#/_links/up', detail: 'A link cannot be changed. Send "parent" instead.' }];
    expect(await send(line, body)).toMatchObject({ status: 422, body: { errors } });
  }
  expect((await send('PATCH /folders/3', { name: 'e', ...up(`${origin}/folders/1`) })).body).toMatchObject({
    name: 'e',
    parent: 1,
  });
  expect((await send('PUT /folders/3', { ...read, parent: 2 })).body.parent).toBe(2);
  expect((await send('PUT /folders/3', read)).body.parent).toBe(1);
});
