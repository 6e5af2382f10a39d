import { createMongoAbility, subject } from '@casl/ability';
import { createRegistry, defineEntityType, present } from 'relway';
import { expect, test } from 'vitest';

const ability = createMongoAbility([{ action: 'view', subject: 'user', conditions: { isPrivate: { $ne: true } } }]);
const RULES = {
  'a plain rule': ({ entity }) => !entity.isPrivate,
  'an async rule': async ({ entity }) => !(await entity).isPrivate,
  CASL: ({ entity }) => ability.can('view', subject('user', entity)),
};

async function authorLink(access, author) {
  const entityTypes = [
    defineEntityType({ id: 'user', links: { canonical: '/users/{user}' }, handlers: { access } }),
    defineEntityType({ id: 'post', links: { author: { to: 'user' } }, handlers: { access: () => true } }),
  ];
  const { body } = await present(createRegistry({ entityTypes, strict: true }), { id: 1, author }, { type: 'post' });
  return body._links.author?.href;
}

test.each(Object.entries(RULES))(
  'with strict, %s cannot allow a relation by a column that it lacks',
  async (_, access) => {
    await expect(authorLink(access, { id: 2, name: 'Ann' })).rejects.toThrow(/"user".*read "isPrivate".*Select it/);
    expect(await authorLink(access, { id: 2, isPrivate: false })).toBe('/users/2');
    expect(await authorLink(access, { id: 2, isPrivate: null })).toBe('/users/2');
    expect(await authorLink(access, { id: 2, isPrivate: true })).toBeUndefined();
  },
);
