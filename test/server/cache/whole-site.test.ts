import fc from 'fast-check';
import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { expect, test } from 'vitest';
import { check } from '../../support/arbitraries.js';
import { registryOf } from '../../support/registry.js';
import { onHost } from '../http/host-client.js';
import { account } from './library.js';

const common = { tenant: { type: 'string' }, name: { type: 'string' }, public: { type: 'boolean' } };
const prefixed = { storedAs: 'integer', format: (id) => `u${id}`, parse: (text) => Number(text.slice(1)) };

/** Stored bundles, revisions, forms, a decorative slug, a public id, a composite id and links to other entities. */
const TYPES = {
  kind: { keys: { label: 'name' }, fields: common, links: { canonical: '/kinds/{kind}', collection: '/kinds' } },
  user: {
    idType: prefixed,
    keys: { label: 'name' },
    fields: common,
    links: { canonical: '/users/{user}', collection: '/users', notes: { to: 'note', by: 'ownerId' } },
  },
  note: {
    idType: 'integer',
    keys: { label: 'name', bundle: 'kind', revision: 'rev' },
    bundleEntityType: 'kind',
    fields: { ...common, ownerId: { type: 'integer' }, editor: { type: 'reference', target: 'user' } },
    links: {
      canonical: { template: '/notes/{note}/at/{name}', decorative: ['name'] },
      collection: '/notes',
      'add-page': '/notes/add',
      'add-form': '/notes/add/{kind}',
      'edit-form': '/notes/{note}/edit',
      'version-history': '/notes/{note}/revisions',
      revision: '/notes/{note}/revisions/{note_revision}',
      'revision-revert-form': '/notes/{note}/revisions/{note_revision}/revert',
      author: { to: 'user', via: 'ownerId' },
      related: { template: '/kinds/{kind}', route: false },
    },
  },
  line: {
    keys: { id: ['note', 'sku'] },
    idType: ['integer', 'string'],
    fields: common,
    links: { canonical: '/notes/{note}/lines/{sku}', collection: '/notes/{note}/lines' },
  },
};

const access = ({ entity, account, bundle }) => account === 'editor' || (entity ? entity.public : bundle !== 'closed');

const PATHS = [
  ...['/', '/kinds', '/kinds/memo', '/users', '/users/u1', '/users/u2', '/notes', '/fr/notes?embed=editor'],
  ...['/notes/add', '/notes/add/memo', '/notes/1/at/a', '/fr/notes/1/at/b', '/notes/1/edit', '/notes/1/revisions'],
  ...['/notes/1/revisions/1', '/notes/1/revisions/1/revert', '/notes/1/lines', '/notes/1/lines/x', '/notes/2/at/a'],
];

const values = (more) =>
  fc.record({ name: fc.constantFrom('a', 'b'), public: fc.constantFrom(true, true, false), ...more });
const user = fc.constantFrom(1, 2, 3, null);
const write = fc.oneof(
  ...Object.entries({
    'POST /kinds': values({ id: fc.constantFrom('memo', 'todo', 'closed') }),
    'PATCH /kinds/memo': values(),
    'DELETE /kinds/todo': fc.constant(undefined),
    'POST /users': values(),
    'PATCH /users/u1': values(),
    'DELETE /users/u2': fc.constant(undefined),
    'POST /notes': values({ kind: fc.constant('memo'), ownerId: user }),
    'POST /fr/notes/1/edit': values({ ownerId: user }),
    'POST /notes/1/revisions/1/revert': fc.constant({}),
    'PATCH /notes/1/lines/x': values(),
    'POST /notes/1/lines': values({ sku: fc.constantFrom('y', 'z') }),
  }).map(([line, body]) => fc.tuple(fc.constant(line), body)),
);

/** A site with tenants and languages, and the responses that a cache which obeys its tags would hold. */
async function open() {
  const registry = registryOf(TYPES, {
    baseUrl: 'https://{tenant}.shop.test',
    languages: { default: 'en', prefixes: { en: '', fr: 'fr' } },
    defaultHandlers: { storage: MemoryStorage, access },
  });
  const rows = [
    ['kind', { id: 'memo' }],
    ['kind', { id: 'todo' }],
    ['user', {}],
    ['user', {}],
    // Its owner does not exist until a user is added.
    ['note', { kind: 'memo', ownerId: 3, editor: 1 }],
    ['line', { note: 1, sku: 'x' }],
  ];
  for (const [type, row] of rows) await registry.storage(type).save({ tenant: 'a', name: 'a', public: true, ...row });
  const kept = new Map();
  const purge = (tags) => {
    for (const [key, { headers }] of kept)
      if (headers.xkey.split(' ').some((it) => tags.includes(it))) kept.delete(key);
  };
  const handler = createHandler(registry, {
    account,
    html: true,
    index: true,
    cache: { maxAge: 60, header: 'xkey', purge },
  });
  return { kept, call: onHost(handler, 'a.shop.test') };
}

test('whatever a write leaves in the cache is still true, on a site with every kind of route', async () => {
  const [shared, written] = [new Set(), new Set()];
  let survivors = 0;
  const contentOf = ({ status, text, headers }) => [status, text, headers.link, headers.location];
  const property = fc.asyncProperty(fc.array(write, { minLength: 6, maxLength: 10 }), async (writes) => {
    const { kept, call } = await open();
    const compareAll = async () => {
      for (const path of PATHS) {
        for (const accept of ['application/hal+json', 'application/prs.hal-forms+json', 'text/html']) {
          const [key, fresh] = [`${path} ${accept}`, await call(path, { headers: { accept } })];
          if (kept.has(key) && ++survivors) expect(contentOf(kept.get(key)), key).toEqual(contentOf(fresh));
          else if (fresh.headers.xkey) kept.set(key, fresh) && shared.add(path);
        }
      }
    };
    await compareAll();
    for (const [line, body] of writes) {
      if ((await call(line, { as: 'editor', body })).status < 300) written.add(line);
      await compareAll();
    }
  });
  await check(property, 12);
  expect([PATHS.filter((path) => !shared.has(path)), written.size]).toEqual([[], 11]);
  expect(survivors).toBeGreaterThan(1000);
}, 120_000);
