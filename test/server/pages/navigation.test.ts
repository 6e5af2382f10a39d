import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { AS_PAGE } from '../../support/stores.js';

test.each(['/api', '/api/'])('a collection at the root of the base is the current page at %s', async (path) => {
  const type = defineEntityType({ id: 'post', links: { canonical: '/posts/{post}', collection: '/' } });
  const defaultHandlers = { storage: MemoryStorage, access: () => true };
  const registry = createRegistry({ baseUrl: '/api', entityTypes: [type], defaultHandlers });
  const { text } = await clientOf(createHandler(registry, { html: true }))(path, AS_PAGE);
  expect(text).toContain('<a href="/api/" aria-current="page">');
  expect(text).toContain(`<link rel="self" href="${path}">`);
});
