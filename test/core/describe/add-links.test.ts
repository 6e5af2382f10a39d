import Ajv from 'ajv';
import { createRegistry, defineEntityType, halLinks, present, Represents } from 'relway';
import { createRegistry as fromManifest } from 'relway/manifest';
import { addLinks, linksSchema } from 'relway/openapi';
import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { expectValid, faultsOf, relsOf, responseOf } from '../../support/described.js';
import { configOf, createProject } from '../../support/project.js';

const LINKS = {
  canonical: '/posts/{post}',
  collection: '/posts',
  create: '/posts',
  edit: '/posts/{post}',
  delete: '/posts/{post}',
  publish: { template: '/posts/{post}/publish', methods: ['GET', 'PUT'] },
  preview: '/posts/{post}/preview',
};
const METHODS = { 'app:create': 'POST', edit: 'PATCH', 'app:delete': 'DELETE', 'app:publish': 'PUT' };

const fields = {
  token: { type: 'string', hidden: true },
  author: { type: 'reference', target: 'user', rel: 'author' },
  related: { type: 'reference', target: 'post', rel: 'related', many: true },
};
const blog = (options = {}, post = {}) =>
  createRegistry({
    entityTypes: [
      defineEntityType({ id: 'post', idType: 'integer', links: LINKS, fields, ...post }),
      defineEntityType({ id: 'user', idType: 'integer', links: { canonical: '/users/{user}' } }),
    ],
    ...options,
  });
const ROW = { id: 1, token: 'secret', author: { id: 7 }, related: [2] };

describe('showMethods', () => {
  const methodsIn = (links) =>
    Object.fromEntries(Object.entries(links).flatMap(([key, { method }]) => (method ? [[key, method]] : [])));

  test('gives a method to each link that changes something, and to no other', async () => {
    const registry = blog({ showMethods: true, defaultHandlers: { access: () => true } });
    expect(methodsIn(halLinks(registry.links('post', { entity: ROW })))).toEqual(METHODS);
    expect(methodsIn((await present(registry, ROW, { type: 'post' })).body._links)).toEqual(METHODS);
    expect(methodsIn((await present(registry, [ROW], { type: 'post' })).body[0]._links)).toEqual(METHODS);
    expect(methodsIn(halLinks(blog().links('post', { entity: ROW })))).toEqual({});
    expect(() => blog({ showMethods: 'yes' })).toThrow('true or false');
  });

  test('holds in the built-in API', async () => {
    const { call } = await openApi(
      { post: { idType: 'integer', links: LINKS } },
      { post: [{}] },
      { showMethods: true },
    );
    expect(methodsIn((await call('/posts/1')).body._links)).toMatchObject({ edit: 'PATCH', 'app:delete': 'DELETE' });
  });

  test('is saved in a manifest', async () => {
    const project = createProject({
      'relway.config.ts': configOf({ post: `links: ${JSON.stringify(LINKS)}` }, 'showMethods: true'),
    });
    const { out } = await project.relway('build');
    const manifest = project.read(/\S*manifest\.json/.exec(out)[0]);
    expect(methodsIn(halLinks(fromManifest({ manifest }).links('post', { entity: ROW })))).toEqual(METHODS);
  });
});

test('linksSchema has exactly the keys on the wire, each as an object or an array', async () => {
  const alias = {
    outbound: (path) => (path === '/posts/1' ? '/hello' : path),
    inbound: (path) => (path === '/hello' ? '/posts/1' : path),
  };
  const languages = { default: 'en', prefixes: { en: '', fr: 'fr' } };
  for (const registry of [
    blog(),
    blog({ showMethods: true, languages, pathProcessors: [alias] }, { translations: () => ['en', 'fr'] }),
  ]) {
    const { _links } = (await present(registry, ROW, { type: 'post' })).body;
    const schema = linksSchema(registry, 'post');
    const fits = new Ajv().compile(schema);
    expect(Object.keys(schema.properties).sort()).toEqual(Object.keys(_links).sort());
    const wrong = [{ related: _links.self }, { self: [_links.self] }, { publish: _links.self }];
    expect([_links, {}, ...wrong].map((it) => fits(it))).toEqual([true, true, false, false, false]);
  }
});

describe.each(['3.0.3', '3.1.0'])('addLinks on OpenAPI %s', (openapi) => {
  const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
  const json = (schema) => ({ description: '', content: { 'application/json': { schema } } });
  const parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }];
  const closed = (properties) => ({
    type: 'object',
    properties,
    required: Object.keys(properties),
    additionalProperties: false,
  });
  const documentOf = (name, more = {}) => ({
    openapi,
    info: { title: 'Blog', version: '1' },
    paths: {
      '/posts': { get: { responses: { 200: json(closed({ items: { type: 'array', items: ref(name) } })) } } },
      '/posts/{id}': {
        get: { parameters, responses: { 200: { $ref: '#/components/responses/One' } } },
        patch: { parameters, requestBody: json(ref(name)), responses: { 204: { description: '' } } },
      },
    },
    components: {
      responses: { One: json(ref(name)) },
      schemas: {
        [name]: closed({
          id: { type: 'integer' },
          token: { type: 'string' },
          author: ref('Who'),
          related: {},
          ...more,
        }),
        Who: {
          ...closed({ id: { type: 'integer' } }),
          properties: { id: { type: 'integer' }, posts: { type: 'array', items: ref(name) } },
        },
      },
    },
  });

  @Represents('post')
  class BlogPostDto {}

  test.each([['Post'], [BlogPostDto.name], ['Out', { schemas: { Out: 'post' } }]])(
    'knows the schema %s, and what present gives fits it',
    async (name, options) => {
      const [registry, given] = [blog(), documentOf(name)];
      const document = addLinks(given, registry, options);
      expect(given).toEqual(documentOf(name));
      await expectValid(document);
      for (const [path, value] of Object.entries({ '/posts/{id}': ROW, '/posts': { items: [ROW] } })) {
        const { body } = await present(registry, value, { type: 'post' });
        expect(faultsOf(document, 'get', path, body)).toEqual([]);
      }
      expect(relsOf(document, 'get', '/posts/{id}', 'author')).toEqual(['canonical', 'self']);
      expect(document.components.schemas[name].required).toContain('token');
      expect(responseOf(document, 'get', '/posts/{id}')).toMatchObject({
        headers: { Link: {} },
        links: { edit: { operationRef: '#/paths/~1posts~1%7Bid%7D/patch', parameters: { id: '$response.body#/id' } } },
      });
    },
  );

  test('leaves schemas of no type as they are, however many refer to each other', () => {
    const names = Array.from({ length: 30 }, (_, at) => `Other${at}`);
    const members = Object.fromEntries(names.map((name) => [name, ref(name)]));
    const given = documentOf('Post');
    for (const name of names) given.components.schemas[name] = closed(members);
    given.paths['/others'] = { get: { responses: { 200: json(ref('Other0')) } } };
    const { paths, components } = addLinks(given, blog());
    expect([paths['/others'], components.schemas.Other9]).toEqual([given.paths['/others'], closed(members)]);
  });

  test('keeps the links that the app describes itself', () => {
    const document = addLinks(documentOf('Post', { _links: closed({ help: { type: 'object' } }) }), blog());
    expect(relsOf(document, 'get', '/posts/{id}')).toEqual(expect.arrayContaining(['help', 'self']));
  });

  test('marks a hidden field so that each version reads it, and takes no parameter from it', () => {
    const given = documentOf('Post', { token: { type: 'string', readOnly: true }, keys: ref('Who') });
    given.paths['/reset/{id}'] = { get: { parameters, responses: {} } };
    const post = { fields: { ...fields, keys: fields.token }, links: { ...LINKS, reset: '/reset/{token}' } };
    const document = addLinks(given, blog({}, post));
    const { content, links } = responseOf(document, 'get', '/posts/{id}');
    const { token, keys } =
      document.components.schemas[content['application/json'].schema.$ref.split('/').at(-1)].properties;
    expect(token).toEqual({ type: 'string', writeOnly: true });
    expect(keys).toEqual({ allOf: [{ $ref: expect.any(String) }], writeOnly: true });
    expect(links.reset).not.toHaveProperty('parameters');
  });

  test('takes no enum for the entity type of its name', () => {
    const given = documentOf('Post');
    given.components.schemas.User = { type: 'string', enum: ['guest', 'member'] };
    given.paths['/kind'] = { get: { responses: { 200: json(ref('User')) } } };
    expect(addLinks(given, blog()).paths['/kind']).toEqual(given.paths['/kind']);
  });

  test('names what is wrong with its input', () => {
    expect(() => addLinks({ swagger: '2.0' }, blog())).toThrow('OpenAPI 3.0 or 3.1');
    expect(() => addLinks(documentOf('Out'), blog(), { schemas: { Otu: 'post' } })).toThrow('no such schema');
    expect(() => addLinks(documentOf('Out'), blog(), { schemas: { Out: 'pots' } })).toThrow('no entity type');
    expect(() => addLinks(documentOf('Out'), blog({ strict: true }))).toThrow('found no entity type');
    expect(() => addLinks({ openapi: '3.0.0', paths: {} }, blog({ strict: true }))).toThrow('It has no schemas');
  });
});
