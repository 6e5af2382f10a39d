import { RelwayError } from 'relway';
import { addLinks } from 'relway/openapi';
import { expect, test, vi } from 'vitest';
import { registryOf } from '../support/registry.js';
import { fuzz } from './fuzz.js';
import { RUNS } from './mutate.js';

vi.setConfig({ testTimeout: 60_000 + RUNS * 3 });

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const answering = (schema) => ({
  responses: { 200: { description: '', content: { 'application/json': { schema } } } },
});
const DOCUMENT = {
  openapi: '3.1.0',
  paths: {
    '/posts': { get: answering({ properties: { items: { type: 'array', items: ref('Post') } } }) },
    '/posts/{id}': {
      parameters: [{ in: 'path', name: 'id' }],
      get: answering(ref('Post')),
      patch: answering(ref('Any')),
    },
    '/users/{id}': { get: { operationId: 'user', responses: { 200: { $ref: '#/components/responses/User' } } } },
  },
  components: {
    responses: { User: answering(ref('User')).responses[200] },
    schemas: {
      Post: {
        type: 'object',
        required: ['id', 'key'],
        properties: { id: {}, key: {}, author: { allOf: [ref('User')] } },
      },
      User: { allOf: [{ properties: { id: {}, posts: { items: ref('Post') } } }] },
      Any: { oneOf: [ref('Post'), ref('User'), { type: 'null' }] },
    },
  },
};
const VALUES = [null, 1, true, 'text', [], [null], {}, ref('Post'), ref('Any'), ref('Gone'), { allOf: [ref('Post')] }];

/** Few changed texts are still JSON, so each input instead picks members of the document, and values to put there. */
function changed(text) {
  const document = structuredClone(DOCUMENT);
  const places = (it) =>
    Object.keys(it).flatMap((key) => [[it, key], ...(Object(it[key]) === it[key] ? places(it[key]) : [])]);
  const all = places(document);
  let state = [...text].reduce((sum, it) => (sum * 31 + it.codePointAt(0)) % 2_147_483_647, 7);
  const pick = (list) => {
    state = (state * 48_271) % 2_147_483_647;
    return list[state % list.length];
  };
  for (let edits = 0; edits < 3; edits++) {
    const [holder, key] = pick(all);
    holder[key] = structuredClone(pick(VALUES));
  }
  return document;
}

test('OpenAPI documents, which addLinks leaves as they were', () => {
  const registry = registryOf({
    post: {
      fields: { key: { type: 'string', hidden: true } },
      links: { canonical: '/posts/{post}', edit: '/posts/{post}', collection: '/posts', author: { to: 'user' } },
    },
    user: { links: { canonical: { template: '/users/{user}', deprecated: { since: '2030-01-01' } } } },
  });
  return fuzz(
    ['the seed of a few changes'],
    (text) => {
      const document = changed(text);
      const described = addLinks(document, registry);
      expect(document).toEqual(changed(text));
      return JSON.stringify(described).includes('_links');
    },
    (error) => error instanceof RelwayError,
  );
});
