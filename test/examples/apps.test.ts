import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { startExample } from '../support/process.js';
import { accountsOf, expectTrueLinks } from './audit.js';

async function start(name) {
  const { origin, kill } = await startExample(`examples/${name}/main.ts`);
  onTestFinished(kill);
  return { origin, call: clientOf(origin) };
}

const [ann, bob] = [{ as: 'ann-token' }, { as: 'bob-token' }];
const accounts = accountsOf(ann.as, bob.as);

test('Express with Drizzle rows: links and routes follow permissions', async () => {
  const { origin, call } = await start('express');
  await expectTrueLinks({ baseUrl: origin, start: '/api/posts', accounts });
  const { body, text, headers } = await call('/api/posts/1', bob);
  expect(headers.link).toContain('</api/users/1>; rel="author"');
  expect(body.author._links.self.href).toBe('/api/users/1');
  expect(text).not.toContain('token');
  expect((await call('/api/posts/1', ann)).body.comments[0]._links).not.toHaveProperty('app:delete');
  const remove = `DELETE ${body.comments[0]._links['app:delete'].href}`;
  expect([(await call(remove, ann)).status, (await call(remove, bob)).status]).toEqual([403, 204]);

  const { next } = (await call('/api/posts', ann)).body._links;
  expect((await call(next.href)).body).toMatchObject({ total: 3, items: [{ id: 3 }] });
  const [published, draft] = (await call(next.href, ann)).body.items;
  expect(published._links).not.toHaveProperty('app:publish');
  const publish = async (who) => (await call(`POST ${draft._links['app:publish'].href}`, who)).status;
  expect([await publish(bob), await publish(ann), await publish(ann)]).toEqual([403, 200, 409]);
});

test('Hono with Mongoose documents: links, fields and routes follow permissions', async () => {
  const { origin, call } = await start('hono');
  await expectTrueLinks({ baseUrl: origin, start: '/books', accounts });
  const { body, text, headers } = await call('/books', ann);
  const [own, others] = body;
  expect(headers.link).toContain(`<${origin}/books?offset=2&limit=2>; rel="next"`);
  expect(text).not.toContain('token');
  expect([own.price, others.price, own._links['app:borrow']]).toEqual([9, undefined, undefined]);
  expect((await call(others.owner._links.self.href, ann)).body.name).toBe('bob');
  expect((await call(own._links.self.href, ann)).body._links['app:owner']).toEqual(own.owner._links.self);
  expect((await call(own._links.self.href)).body._links).not.toHaveProperty('app:owner');
  const borrow = async (who) => (await call(`POST ${others._links['app:borrow'].href}`, who)).status;
  expect([await borrow(bob), await borrow(ann), await borrow(ann)]).toEqual([403, 200, 409]);
});
