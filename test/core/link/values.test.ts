import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';
import { attempt } from '../../support/outcome.js';
import { createProject } from '../../support/project.js';
import { hrefs, registryOf } from '../../support/registry.js';

const registry = registryOf({
  user: { links: { canonical: '/users/{user}' } },
  n: {
    fields: { writer: { type: 'reference', target: 'user', rel: 'author' } },
    links: {
      canonical: '/n/{n}',
      about: '/property/{value}',
      help: { template: '/path/{x}', params: { x: 'nested.value' } },
      license: { template: '/function/{x}', params: { x: (entity) => entity.value } },
      search: '/query{?value}',
      related: '/list{/value*}',
    },
  },
});
const url = (rel, entity, params) => registry.url('n', rel, { entity: { id: 1, ...entity }, params });

/** Each way in which a value reaches a URL. */
const SOURCES = {
  'the id': (id) => url('canonical', { id }),
  'a property': (value) => url('about', { value }),
  'the id of a related row': (id) => url('about', { value: { id } }),
  'a property path': (value) => url('help', { nested: { value } }),
  'a function': (value) => url('license', { value }),
  "the call's params": (value) => url('about', {}, { value }),
  'a query placeholder': (value) => url('search', {}, { value }),
  'an item of a list': (value) => url('related', {}, { value: [value] }),
  'a reference': (writer) => url('author', { writer }),
  'a loaded reference': (id) => url('author', { writer: { id } }),
};

const bySource = (describe) =>
  Object.fromEntries(Object.entries(SOURCES).map(([source, build]) => [source, describe(build)]));

describe('from every source', () => {
  test.each([
    ['a Buffer', Buffer.from('00ff10', 'hex')],
    ['a Uint8Array', new Uint8Array([0, 255, 16])],
    ['an ArrayBuffer', new ArrayBuffer(2)],
    ['a Map', new Map([['a', 1]])],
    ['a symbol', Symbol('a')],
    ['an invalid Date', new Date(Number.NaN)],
    ['Infinity', Number.POSITIVE_INFINITY],
    ['an Error', new Error('Not found')],
    ['a promise', Promise.resolve(1)],
  ])('%s is refused', (_, value) => {
    expect(bySource((build) => attempt(() => build(value)).value ?? 'refused')).toEqual(bySource(() => 'refused'));
  });

  test.each([
    ['a bigint', 2n ** 60n, '1152921504606846976'],
    ['zero', 0, '0'],
    ['a Date', new Date(0), '1970-01-01T00%3A00%3A00.000Z'],
    ['an ObjectId', new mongoose.Types.ObjectId('ab'.repeat(12)), 'ab'.repeat(12)],
    ['an id object with its own text', Object.create({ toString: () => 'ord_7' }), 'ord_7'],
  ])('%s has one spelling', (_, value, text) => {
    const spelling = (build) => attempt(() => build(value).split(/[/=]/).at(-1)).value;
    expect(bySource(spelling)).toEqual(bySource(() => text));
  });
});

test('two binary ids get no URL, rather than the same one', () => {
  for (const hex of ['00ff10', '00fe10']) {
    const entity = { id: Buffer.from(hex, 'hex') };
    expect(errorOf(() => url('canonical', entity)).code).toBe('INVALID_VALUE');
    expect(hrefs(registry.links('n', { entity }))).not.toHaveProperty('canonical');
  }
});

test('a number that has lost digits is no id, whatever the idType', () => {
  expect(errorOf(() => url('canonical', { id: 2 ** 60 })).code).toBe('INVALID_VALUE');
});

test('a related row whose id is a list is refused, as that id is on its own', () => {
  expect(errorOf(() => url('about', { value: { id: [1, 2] } })).code).toBe('INVALID_VALUE');
});

describe('a params function that throws', () => {
  const cause = new TypeError('The section is not loaded.');
  const section = () => {
    throw cause;
  };
  const throwing = registryOf({ n: { links: { up: { template: '/sections/{section}', params: { section } } } } });
  const options = { entity: { id: 1 } };

  test('makes url throw a RelwayError that names the placeholder and has the cause', () => {
    const error = errorOf(() => throwing.url('n', 'up', options));
    expect(error.cause).toBe(cause);
    expect(error.message).toMatch(/"up".*section/);
  });

  test('makes links throw that error, or leave out that link alone', () => {
    const { value, error } = attempt(() => Object.keys(hrefs(throwing.links('n', options))));
    if (error) expect(error.cause).toBe(cause);
    else expect(value).toEqual(['self', 'canonical']);
  });
});

describe('a lazy relation whose promise rejects', () => {
  const reference = `fields: { author: { type: 'reference', target: 'user', rel: 'author' } }`;
  const link = (params) => `links: { author: { template: '/by/{author}', params: { ${params} } } }`;

  test.each([
    ['a reference', reference],
    ['a placeholder', link('')],
    ['a property path', link(`author: 'author.name'`)],
    ['an async params function', link('author: async (post) => (await post.author).name')],
  ])('behind %s is left out, and the process goes on', async (_, declaration) => {
    const { exec } = createProject({
      'main.js': `import { createRegistry, defineEntityType, MemoryStorage } from 'relway';
const entityTypes = [{ id: 'user' }, { id: 'post', ${declaration} }].map((type) => defineEntityType(type));
const defaultHandlers = { storage: MemoryStorage, access: { access: () => true } };
const { url, links, allowedLinks } = createRegistry({ entityTypes, defaultHandlers });
const entity = { id: 1, get author() { return Promise.reject(new Error('The connection is closed.')); } };
for (const list of [links('post', { entity }), await allowedLinks('post', undefined, { entity })])
  console.log(list.map(({ rel }) => rel).join());
try { url('post', 'author', { entity }); } catch (error) { console.log(error.name); }`,
    });
    expect(await exec(process.execPath, ['main.js'])).toMatchObject({
      status: 0,
      out: 'self,canonical\nself,canonical\nRelwayError\n',
    });
  });
});
