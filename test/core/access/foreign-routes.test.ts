import { MemoryStorage } from 'relway';
import { describe, expect, test } from 'vitest';
import { hrefs, registryOf } from '../../support/registry.js';

describe("an unrouted link to another type's route", () => {
  const offered = async (answer, storage) => {
    const { allowedLinks, ...registry } = registryOf({
      author: {
        links: { canonical: '/authors/{author}' },
        handlers: { access: { access: () => answer }, ...(storage && { storage }) },
      },
      book: {
        links: { author: { template: '/authors/{authorId}', route: false } },
        handlers: { access: { access: () => true } },
      },
    });
    if (storage) await registry.storage('author').save({ id: '7' });
    return hrefs(await allowedLinks('book', 'me', { entity: { id: 1, authorId: '7' } })).author;
  };

  test("takes that route's decision", async () => {
    expect([await offered(true, MemoryStorage), await offered(false, MemoryStorage)]).toEqual([
      '/authors/7',
      undefined,
    ]);
  });

  test('is left out where that type denies all and has no storage', async () => {
    expect(await offered(false)).toBeUndefined();
  });
});

test('a link that shares the path of the edit form does not ask about the entity again', async () => {
  const asked = [];
  const registry = registryOf({
    post: {
      fields: { slug: { type: 'string' } },
      links: { canonical: '/p/{slug}', 'edit-form': '/p/{slug}/edit', related: '/p/{slug}/edit' },
      handlers: { storage: MemoryStorage, access: { access: ({ operation }) => asked.push(operation) > 0 } },
    },
  });
  const entity = await registry.storage('post').save({ slug: 'a' });
  expect(hrefs(await registry.allowedLinks('post', 'me', { entity })).related).toBe('/p/a/edit');
  expect(asked).toEqual(['view', 'update']);
});

test.each([
  [{ operation: 'view' }, {}, '/articles/a/comments'],
  [{ methods: ['GET'] }, {}, '/articles/a/comments'],
  [{}, {}, undefined],
  [{ operation: 'view', methods: ['POST'] }, {}, undefined],
  [{ operation: 'view' }, { collection: '/articles/{slug}/comments' }, undefined],
])(
  'an unrouted link with %j needs no permission of a route that only writes (beside %j)',
  async (options, more, href) => {
    const template = '/articles/{slug}/comments';
    const { allowedLinks } = registryOf({
      article: { links: { replies: { template, route: false, ...options } }, handlers: { access: () => true } },
      comment: { links: { create: template, ...more }, handlers: { access: () => false } },
    });
    expect(hrefs(await allowedLinks('article', undefined, { entity: { id: 1, slug: 'a' } })).replies).toBe(href);
  },
);
