import { halLinks } from 'relway';
import { addLinks, linksSchema } from 'relway/openapi';
import { expect, test } from 'vitest';
import { registryOf } from '../../support/registry.js';

const deprecated = { since: '2020-01-01', href: '/notes' };
const links = {
  canonical: { template: '/posts/{post}', profile: 'urn:post', deprecated },
  publish: { template: '/posts/{post}', methods: ['POST'] },
  share: { template: '/posts/{post}/share', signed: true },
  up: { to: 'post', via: 'parent', profile: 'urn:parent' },
};
const registry = registryOf({ post: { links } }, { signingKeys: ['k'.repeat(32)] });

test('HAL has the profile and the deprecation of self, a reference and a hand-made link', () => {
  const own = { href: '/help', profile: 'urn:help', deprecation: '/gone' };
  const post = { href: '/posts/1', profile: 'urn:post', deprecation: '/notes' };
  const all = [...registry.links('post', { entity: { id: 1, parent: 2 } }), { rel: 'help', ...own }];
  expect(halLinks(all)).toMatchObject({ self: post, canonical: post, up: { profile: 'urn:parent' }, help: own });
});

test('the schema of _links marks a deprecated link, and lacks a signed one', () => {
  const { properties } = linksSchema(registry, 'post');
  expect(Object.keys(properties)).toEqual(['self', 'canonical', 'app:publish', 'up', 'curies']);
  expect([properties.canonical.deprecated, properties.up.deprecated]).toEqual([true, undefined]);
});

test("addLinks marks each link's own operations, once, and keeps what the app wrote", () => {
  const responses = { 200: { $ref: '#/components/responses/Done' }, 403: { description: 'Mine' } };
  const given = {
    openapi: '3.0.3',
    paths: { '/posts/{id}': { get: { responses }, post: { responses } }, '/posts/{id}/share': { get: { responses } } },
    components: { schemas: { Post: { type: 'object' } }, responses: { Done: { description: 'Done' } } },
  };
  const { paths } = addLinks(addLinks(given, registry), registry);
  expect(paths['/posts/{id}'].get).toMatchObject({
    deprecated: true,
    responses: { 200: { description: 'Done', headers: { Deprecation: {}, Link: {} } } },
  });
  expect(paths['/posts/{id}'].post).toEqual({ responses });
  expect(paths['/posts/{id}/share'].get).toMatchObject({
    parameters: [{ name: 'signature', in: 'query' }],
    responses: { 403: { description: 'Mine' }, 410: {} },
  });
});
