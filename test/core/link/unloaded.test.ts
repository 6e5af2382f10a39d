import { DataTypes, Sequelize } from 'sequelize';
import { expect, test } from 'vitest';
import { hrefs, registryOf } from '../../support/registry.js';

test('a link that reads through a relation warns if that is not loaded, and not if it is null', () => {
  const links = { delete: { template: '/articles/{slug}/comments/{comment}', params: { slug: 'article.slug' } } };
  const registry = registryOf({ comment: { links } }, { strict: true });
  const deleteOf = (article) => hrefs(registry.links('comment', { entity: { id: 1, article } }))['app:delete'];
  expect([deleteOf({ slug: 'a' }), deleteOf(null)]).toEqual(['/articles/a/comments/1', undefined]);
  for (const article of [undefined, { id: 2 }])
    expect(() => deleteOf(article)).toThrow('has not loaded "article.slug"');
});

test("a relation that the app put in a Sequelize row's dataValues counts as loaded", () => {
  const Article = new Sequelize({ dialect: 'postgres' }).define('article', { title: DataTypes.STRING });
  const entity = Article.build({ id: 1 });
  entity.setDataValue('author', { id: 7 });
  const registry = registryOf({
    article: { links: { author: { to: 'user' } } },
    user: { links: { canonical: '/u/{user}' } },
  });
  expect(hrefs(registry.links('article', { entity })).author).toBe('/u/7');
});
