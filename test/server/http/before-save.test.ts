import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { clientOf, pointers } from '../../support/client.js';
import { registryOf } from '../../support/registry.js';

const STORED = { id: 'a', title: 'Old', status: 'open', tags: ['x'], grade: null };

async function setUp(change) {
  const fields = {
    title: { type: 'string' },
    status: { type: 'string', options: ['open', 'shut'] },
    tags: { type: 'string', many: true, options: ['x'] },
    grade: { type: 'integer', hidden: true, options: [1] },
  };
  const links = { canonical: '/n/{n}', 'edit-form': '/n/{n}/edit', collection: '/n' };
  const handlers = { storage: MemoryStorage, access: () => true, beforeSave: ({ entity }) => void change(entity) };
  const registry = registryOf({ n: { fields, links, handlers } });
  await registry.storage('n').save({ ...STORED });
  const errors = [];
  const call = clientOf(createHandler(registry, { html: true, onError: (error) => errors.push(error.message) }));
  return { call, errors, rows: () => registry.storage('n').list() };
}

test.each(['PATCH /n/a', 'PUT /n/a', 'POST /n'])('%s validates what beforeSave sets', async (request) => {
  const { call, rows } = await setUp((entity) => Object.assign(entity, { status: 'bogus' }));
  expect(pointers(await call(request, { body: { title: 'New', status: 'shut' } }))).toEqual([422, '#/status']);
  expect(await rows()).toEqual([STORED]);
});

test('a form validates a list that beforeSave changes in place', async () => {
  const { call, rows } = await setUp(({ tags }) => tags.push('y'));
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  expect((await call('POST /n/a/edit', { body: 'title=New', headers })).status).toBe(422);
  expect(await rows()).toEqual([STORED]);
});

test.each([
  [{ grade: 2 }, 'Grade'],
  [{ id: 'b' }, 'changed the id'],
])('beforeSave that sets %j is reported to the app alone', async (values, words) => {
  const { call, rows, errors } = await setUp((entity) => Object.assign(entity, values));
  const { status, text } = await call('PATCH /n/a', { body: { title: 'New' } });
  expect([status, text.includes(words), errors]).toEqual([500, false, [expect.stringContaining(words)]]);
  expect(await rows()).toEqual([STORED]);
});
