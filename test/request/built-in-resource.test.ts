import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { registryOf } from '../support/registry.js';

/** The status of a POST to the list for an account with these operations, beside a link that names POST there. */
function post(handlers, operations) {
  const registry = registryOf({
    doc: {
      idType: 'integer',
      links: { collection: '/docs', propose: { template: '/docs', methods: ['POST'], operation: 'list' } },
      handlers: { storage: MemoryStorage, access: ({ operation }) => operations.includes(operation), ...handlers },
    },
  });
  return clientOf(createHandler(registry))('POST /docs', { body: {} }).then(({ status }) => status);
}

test.each([
  ['no controller', {}],
  ['a controller that passes the request on', { 'controller.collection': () => undefined }],
])("with %s, another link's permission never opens a built-in resource", async (_, handlers) => {
  expect(await post(handlers, ['view', 'list'])).toBe(403);
  expect(await post(handlers, ['view', 'list', 'create'])).toBe(201);
});
