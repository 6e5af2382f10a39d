import mongoose from 'mongoose';
import { createRegistry, defineEntityType, present } from 'relway';
import { describe, expect, test } from 'vitest';

const HEX = '65f1c2aa9b3e4d0012345678';
const author = new mongoose.Types.ObjectId(HEX);

describe.each(['id', '_id'])('an ObjectId that refers to a type with text in "%s"', (key) => {
  test.each([
    ['a reference field', { fields: { author: { type: 'reference', target: 'user', rel: 'author' } } }, { author }],
    ['a list', { fields: { by: { type: 'reference', target: 'user', rel: 'author', many: true } } }, { by: [author] }],
    ['a relation', { links: { author: { to: 'user' } } }, { author }],
    ['a foreign key', { links: { author: { to: 'user', via: 'authorId' } } }, { authorId: author }],
    ['a loaded row', { links: { author: { to: 'user' } } }, { author: { [key]: author, name: 'Ann' } }],
    ['a placeholder', { links: { author: { template: '/users/{user}', route: false } } }, { user: author }],
  ])('gives its hex digits from %s', async (_, type, values) => {
    const storage = { loadMany: async (ids) => ids.filter((id) => id === HEX).map(() => ({ [key]: author })) };
    const access = () => true;
    const entityTypes = [
      { id: 'user', keys: { id: key }, links: { canonical: '/users/{user}' }, handlers: { access, storage } },
      { id: 'post', ...type, links: { canonical: '/posts/{post}', ...type.links }, handlers: { access } },
    ].map((it) => defineEntityType(it));
    const [registry, post] = [createRegistry({ entityTypes }), { id: 'a', ...values }];
    const href = `/users/${HEX}`;
    expect(registry.of('post').links(post)).toContainEqual(expect.objectContaining({ rel: 'author', href }));
    expect([(await present(registry, post, { type: 'post' })).body._links.author].flat()).toEqual([{ href }]);
  });
});
