import { createRegistry, defineEntityType, EntityType, halLinks, LinkTo } from 'relway';
import { linksSchema } from 'relway/openapi';
import { expect, test } from 'vitest';

const targets = ['photo', 'clip', 'song'].map((id) =>
  defineEntityType({ id, links: { canonical: `/${id}s/{${id}}` } }),
);
const about = (kind) => ({ via: 'aboutId', when: { kind } });

@EntityType({ id: 'note' })
@LinkTo('about', 'photo', about('photo'))
@LinkTo('about', 'clip', about('clip'))
@LinkTo('about', 'song', about(['song', 'clip']))
class Note {}

const listed = defineEntityType({
  id: 'note',
  links: {
    about: [
      { to: 'photo', ...about('photo') },
      { to: 'clip', ...about('clip') },
      { to: 'song', ...about(['song', 'clip']) },
    ],
  },
});

test.each([
  ['decorators', Note],
  ['a list', listed],
])('of links that only `when` tells apart, an entity has the first that applies, as one object: from %s', (_, note) => {
  const registry = createRegistry({ entityTypes: [note, ...targets], strict: true });
  for (const kind of ['photo', 'clip', 'song']) {
    const options = { entity: { id: 'n', kind, aboutId: '7' } };
    const href = `/${kind}s/7`;
    expect([halLinks(registry.links('note', options)).about, registry.url('note', 'about', options)]).toEqual([
      { href },
      href,
    ]);
  }
  expect(linksSchema(registry, 'note').properties.about.type).toBe('object');
});

test('so it is with templates', () => {
  const edit = ['draft', 'live', 'old'].map((status) => ({ template: `/${status}/{post}`, when: { status } }));
  const registry = createRegistry({ entityTypes: [defineEntityType({ id: 'post', links: { edit } })] });
  const options = { entity: { id: 'a', status: 'old' } };
  expect([halLinks(registry.links('post', options)).edit, registry.url('post', 'edit', options)]).toEqual([
    { href: '/old/a' },
    '/old/a',
  ]);
});

test('a link with no route of its own is judged by the entity that would get it', async () => {
  const access = ({ operation, entity, account }) => operation !== 'own' || entity.id === account;
  const links = { canonical: '/users/{user}', me: { template: '/me', operation: 'own', route: false } };
  const registry = createRegistry({ entityTypes: [defineEntityType({ id: 'user', handlers: { access }, links })] });
  const hrefs = async (id) => (await registry.allowedLinks('user', 'ann', { entity: { id } })).map(({ href }) => href);
  expect([(await hrefs('ann')).includes('/me'), (await hrefs('bob')).includes('/me')]).toEqual([true, false]);
});

test('a type with no access handler beside one that has one is told that it gets no links', async () => {
  const post = defineEntityType({ id: 'post', handlers: { access: () => true }, links: { cover: { to: 'photo' } } });
  const registry = createRegistry({ entityTypes: [post, ...targets], strict: true });
  await expect(registry.allowedLinks('photo', 'ann', { entity: { id: 'a' } })).rejects.toThrow(
    /"photo" has no access handler/,
  );
  await expect(registry.allowedLinks('post', 'ann', { entity: { id: 'a', coverId: 'b' } })).rejects.toThrow(
    /"cover" was left out. "photo" has no/,
  );
});
