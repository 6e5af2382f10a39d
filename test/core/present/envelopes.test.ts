import { present } from 'relway';
import { expect, test } from 'vitest';
import { registryOf } from '../../support/registry.js';

const registry = registryOf(
  {
    article: { links: { canonical: '/articles/{slug}', create: '/articles' } },
    user: { links: { canonical: '/users/{user}' } },
  },
  { strict: true },
);

test('an empty list in an envelope gets the list links of the type that nested gives it', async () => {
  const options = { nested: { articles: 'article', 'articles.author': 'user', viewer: 'user' }, listRels: ['create'] };
  const { body } = await present(registry, { articles: [], count: 0 }, options);
  expect(body._links['app:create']).toEqual({ href: '/articles' });
});

test('list links are not guessed between two empty lists', async () => {
  const options = { nested: { articles: 'article', users: 'user' }, listRels: ['create'] };
  await expect(present(registry, { articles: [], users: [] }, options)).rejects.toThrow(/has no type/);
});

test('an envelope is not silently taken for a row whose URL has no id', async () => {
  const row = { slug: 'a', tags: ['b'] };
  expect((await present(registry, row, { type: 'article' })).body._links.self).toEqual({ href: '/articles/a' });
  await expect(present(registry, { found: [row], count: 1 }, { type: 'article' })).rejects.toThrow(
    `replace "type" with nested: { found: 'article' }`,
  );
});
