import { createRegistry, defineEntityType, MemoryStorage, RelwayError } from 'relway';
import { createHandler } from 'relway/http';
import { describe, expect, test } from 'vitest';
import { openApi } from '../../support/api.js';
import { clientOf } from '../../support/client.js';
import { errorOf } from '../../support/errors.js';
import { registryOf } from '../../support/registry.js';

test.each(['manifest', 'modules', 'baseUrl', 'relationNamespace', 'pathProcessors', 'defaultHandlers', 'instantiate'])(
  'the option %s may be undefined',
  async (option) => {
    const entityTypes = [defineEntityType({ id: 'n', handlers: { access: { access: () => true } } })];
    const registry = createRegistry({ entityTypes, [option]: undefined });
    expect(await registry.allowedLinks('n', undefined, { entity: { id: 1 } })).toMatchObject([
      { rel: 'self', href: '/entity/n/1' },
      { rel: 'canonical' },
    ]);
  },
);

test.each([
  ['instantiate', { get() {} }],
  ['defaultHandlers', [MemoryStorage]],
])('the option %s is refused if it is of the wrong kind', (option, value) => {
  expect(errorOf(() => registryOf({ n: {} }, { [option]: value })).message).toContain(option);
});

test("instantiate gets the app's classes alone", async () => {
  class Access {
    access = () => true;
  }
  const asked = [];
  const instantiate = (Class) => {
    asked.push(Class.name);
    return Class === Access ? new Access() : undefined;
  };
  const registry = registryOf(
    {
      n: {
        links: { canonical: '/n/{n}', collection: '/n' },
        fields: { title: { type: 'string' } },
        handlers: { access: Access, storage: MemoryStorage },
      },
    },
    { instantiate },
  );
  const call = clientOf(createHandler(registry, { html: true }));
  const { headers } = await call('POST /n', { body: { title: 'a' } });
  expect((await call(headers.location, { headers: { accept: 'text/html' } })).status).toBe(200);
  expect(asked).toEqual(['Access']);
});

test('can refuses an operation that is not text, as when its arguments are swapped', async () => {
  const { can } = registryOf({ n: { handlers: { access: { access: ({ operation }) => operation !== 'delete' } } } });
  await expect(can('n', { name: 'ada' }, 'delete')).rejects.toBeInstanceOf(RelwayError);
});

describe('controllers', () => {
  test.each(['export', 'export.csv', 'https://rels.example.com/export'])(
    'controller.default serves the rel %s',
    async (rel) => {
      const handlers = { 'controller.default': ({ route }) => ({ served: route.rel }) };
      const { call } = await openApi({ n: { links: { [rel]: '/n/{n}/x' }, handlers } }, { n: [{ id: '1' }] });
      expect(await call('/n/1/x')).toMatchObject({ status: 200, body: { served: rel } });
    },
  );

  test('a controller is found whatever the case of its rel', async () => {
    const handlers = { 'controller.printView': () => ({ served: true }) };
    const { call } = await openApi({ n: { links: { printview: '/n/{n}/x' }, handlers } }, { n: [{ id: '1' }] });
    expect((await call('/n/1/x')).status).toBe(200);
  });

  const post = { methods: ['POST'], handle: () => ({}) };
  const links = { canonical: '/n/{n}', archive: { template: '/n/{n}/archive', operation: 'update' } };

  test.each([
    ['of the type', { handlers: { 'controller.archive': post } }, {}],
    ['in defaultHandlers', {}, { defaultHandlers: { 'controller.archive': post } }],
  ])('the route table lists the methods of a controller %s', (_, type, options) => {
    const { routes, match } = registryOf({ n: { links, ...type } }, options);
    expect(routes().find(({ rel }) => rel === 'archive').methods).toEqual(['POST']);
    expect(match('/n/1/archive').route.methods).toEqual(['POST']);
  });

  test('the route table adds them to those of a built-in resource, as Allow does', async () => {
    const { registry, call } = await openApi(
      { n: { links, handlers: { 'controller.canonical': post } } },
      { n: [{ id: '1' }] },
    );
    const allowed = (await call('OPTIONS /n/1')).headers.allow.split(', ').filter((it) => !/HEAD|OPTIONS/.test(it));
    expect(allowed).toContain('POST');
    expect(registry.match('/n/1').route.methods.toSorted()).toEqual(allowed.toSorted());
  });
});

test('can refuses an entity that was not awaited, which a handler would take for one with no values', async () => {
  const registry = registryOf({ n: { handlers: { access: ({ entity }) => !entity.locked } } });
  const entity = Promise.resolve({ id: '1', locked: true });
  await expect(registry.can('n', 'update', {}, { entity })).rejects.toThrow('"entity" cannot be a promise');
  await expect(registry.of('n').can(entity, 'update', {})).rejects.toThrow('"entity" cannot be a promise');
  expect(await registry.of('n').can(await entity, 'update', {})).toBe(false);
});
