import { createRequire } from 'node:module';
import { Collection, EntitySchema, MikroORM } from '@mikro-orm/libsql';
import { createRegistry, defineEntityType, EntityType, present, Represents, represents } from 'relway';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

const hidden = (type = 'string') => ({ type, hidden: true });

function warnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

function office(options = {}) {
  class User {}
  const fieldAccess = vi.fn(async ({ field, entity, account }) => field !== 'salary' || entity.id === account);
  EntityType({
    id: 'user',
    fields: { apiToken: hidden(), pin: hidden('integer') },
    links: {
      canonical: '/users/{user}',
      promote: { template: '/users/{user}/promote', methods: ['POST'], when: { rank: 'junior' } },
    },
    handlers: { access: { access: () => true, fieldAccess } },
  })(User);
  const open = { access: { access: () => true } };
  const invoice = defineEntityType({
    id: 'invoice',
    links: { canonical: '/invoices/{invoice}', collection: '/invoices', owner: { to: 'user', via: 'ownerId' } },
    handlers: open,
  });
  const project = defineEntityType({
    id: 'project',
    links: { canonical: '/projects/{project}', invoices: { to: 'invoice', by: 'projectId' } },
    handlers: open,
  });
  const registry = createRegistry({ entityTypes: [User, invoice, project], ...options });
  const values = { apiToken: 'secret', pin: 4711, salary: 9000, rank: 'junior' };
  return {
    User,
    registry,
    fieldAccess,
    user: (id, more) => Object.assign(new User(), { id, ...values, ...more }),
    body: async (value, more) => (await present(registry, value, { rels: ['self'], ...more })).body,
  };
}

const self = (href) => ({ _links: { self: { href } } });

describe('a copy', () => {
  test('that represents an entity keeps its body, and has the links and the secrets of the entity', async () => {
    const { registry, user, body } = office();
    const ann = user('a');
    const copy = represents({ key: ann.apiToken, salary: ann.salary, greeting: 'Hi' }, ann);
    expect(await body(copy)).toEqual({ greeting: 'Hi', ...self('/users/a') });
    expect(await body(copy, { account: 'a' })).toMatchObject({ salary: 9000 });
    expect([registry.url(copy, 'promote'), Object.keys(copy)]).toEqual([
      '/users/a/promote',
      ['key', 'salary', 'greeting'],
    ]);
  });

  test('of a plain row needs its type', async () => {
    const { user, body } = office();
    const row = { ...user('a') };
    expect(await body(represents({ ...row }, row, 'user'))).toEqual({ id: 'a', rank: 'junior', ...self('/users/a') });
    await expect(body(represents({ ...row }, row))).rejects.toThrow(/Name its type/);
    expect(() => represents({}, Promise.resolve(row))).toThrow(/"entity" cannot be a promise/);
  });

  test('of a class with @Represents is a row, and one of a class derived from it is not', async () => {
    const { User, body } = office();
    class Output {
      id = 'a';
      rank = 'senior';
      apiToken = 'secret';
    }
    Represents(User)(Output);
    const seen = warnings();
    expect(await body(new Output())).toEqual({ id: 'a', rank: 'senior', ...self('/users/a') });
    expect(await body(new (class extends Output {})())).not.toHaveProperty('_links');
    expect(seen()).toEqual([expect.stringContaining('"apiToken", which "user" hides')]);
    expect(() => Represents(undefined)(Output)).toThrow(/pass the type's id/);
  });

  test('that toJSON makes loses its secrets under any name, and keeps what is equal by chance', async () => {
    const { user, body } = office();
    function toJSON() {
      const { apiToken, pin, salary } = this;
      return {
        key: apiToken,
        code: pin,
        pay: salary,
        auth: { keys: [apiToken], pin },
        visits: 4711,
        isSet: !!apiToken,
      };
    }
    expect(await body(user('a', { toJSON }))).toEqual({ auth: {}, visits: 4711, isSet: true, ...self('/users/a') });
  });

  test('in a list keeps its own entity, though toJSON swaps ids and order', async () => {
    const { user, body } = office();
    function toJSON() {
      return { id: this.number, name: this.name, salary: this.salary };
    }
    const staff = [user(1, { number: 2, name: 'A', toJSON }), user(2, { number: 1, name: 'B', toJSON })];
    const team = { toJSON: () => ({ staff: staff.map((it) => it.toJSON()).reverse() }), staff };
    expect((await body(team, { account: 1 })).staff).toEqual([
      { id: 1, name: 'B', ...self('/users/2') },
      { id: 2, name: 'A', salary: 9000, ...self('/users/1') },
    ]);
  });

  test('that several entities fit has no links and no secrets, and the user is told', async () => {
    const { user, body } = office();
    const seen = warnings();
    const team = { staff: [user('a'), user('b')], toJSON: () => ({ staff: [{ rank: 'junior', salary: 9000 }] }) };
    expect(await body(team, { account: 'a' })).toEqual({ staff: [{ rank: 'junior' }] });
    expect(seen()).toEqual([expect.stringContaining('not known which "user" the copy at "staff"')]);
  });
});

test('plain rows get their types through relations in either direction, even with no id', async () => {
  const { user, body } = office();
  const invoices = [
    { id: 1, ownerId: 'a', owner: { ...user('a') } },
    { id: 2, ownerId: 'b', owner: { salary: 1, pin: 2 } },
  ];
  expect((await body({ id: 9, invoices }, { type: 'project', account: 'c' })).invoices).toEqual([
    { id: 1, ownerId: 'a', owner: { id: 'a', rank: 'junior', ...self('/users/a') }, ...self('/invoices/1') },
    { id: 2, ownerId: 'b', owner: {}, ...self('/invoices/2') },
  ]);
});

describe('a join that gives related columns under dotted names', () => {
  const flat = (prefix, row) => Object.fromEntries(Object.entries(row).map(([key, it]) => [`${prefix}.${key}`, it]));

  test('loses the secrets of each related row', async () => {
    const { user, body } = office();
    const invoice = { id: 1, ownerId: 'a', ...flat('owner', user('a')), ...flat('payer', user('b')) };
    const options = { type: 'project', nested: { 'invoices.payer': 'user' }, account: 'b' };
    expect(await body({ id: 9, ...flat('invoices', invoice) }, options)).toEqual({
      id: 9,
      ...flat('invoices', { id: 1, ownerId: 'a' }),
      ...flat('invoices.owner', { id: 'a', rank: 'junior' }),
      ...flat('invoices.payer', { id: 'b', rank: 'junior', salary: 9000 }),
      ...self('/projects/9'),
    });
  });

  test('gives a warning for a row of no known type', async () => {
    const { user, body } = office();
    const seen = warnings();
    await body({ id: 9, ...flat('lead', user('a')) }, { type: 'project' });
    expect(seen()).toEqual([expect.stringContaining('at "lead" in the value is sent with "apiToken"')]);
  });
});

test.each([false, true])('MikroORM relations are read if they are loaded, with ref: %s', async (ref) => {
  class Band {
    songs = new Collection(this);
  }
  class Song {}
  EntityType({ id: 'band', fields: { key: hidden() }, links: { canonical: '/bands/{band}' } })(Band);
  EntityType({ id: 'song', fields: { key: hidden() }, links: { canonical: '/songs/{song}', band: { to: 'band' } } })(
    Song,
  );
  const own = () => ({ id: { type: 'number', primary: true }, key: { type: 'string' } });
  const entities = [
    new EntitySchema({
      class: Band,
      properties: { ...own(), songs: { kind: '1:m', entity: () => Song, mappedBy: 'band' } },
    }),
    new EntitySchema({ class: Song, properties: { ...own(), band: { kind: 'm:1', entity: () => Band, ref } } }),
  ];
  const queries = [];
  const orm = await MikroORM.init({ entities, dbName: ':memory:', debug: ['query'], logger: (it) => queries.push(it) });
  onTestFinished(() => orm.close());
  await orm.schema.createSchema();
  await orm.em.fork().insert(Band, { id: 1, key: 'secret' });
  await orm.em.fork().insert(Song, { id: 2, key: 'secret', band: 1 });
  const [song, bare, band] = await Promise.all([
    orm.em.fork().findOne(Song, 2, { populate: ['band'] }),
    orm.em.fork().findOne(Song, 2),
    orm.em.fork().findOne(Band, 1, { populate: ['songs'] }),
  ]);
  queries.length = 0;
  const { body } = await present(createRegistry({ entityTypes: [Band, Song], strict: true }), { song, bare, band });
  expect(JSON.stringify(body)).not.toContain('secret');
  expect([body.song.band._links.self, body.song._links['app:band'], body.bare._links['app:band']]).toEqual(
    Array(3).fill({ href: '/bands/1' }),
  );
  expect([body.band.songs[0]._links.self.href, queries]).toEqual(['/songs/2', []]);
});

describe.each([
  ['no access rules', undefined],
  ['access rules', { access: { access: () => true } }],
])('with %s', (_, handlers) => {
  test('no link shows a hidden field', async () => {
    const user = defineEntityType({
      id: 'user',
      handlers,
      fields: { token: hidden(), mentorId: hidden() },
      links: {
        canonical: '/users/{user}',
        reset: '/reset/{token}',
        verify: { template: '/verify/{code}', params: { code: (it) => it.token } },
        invite: { template: '/invite/{code}', params: { code: 'token' } },
        mentor: { to: 'user', checkAccess: false },
      },
    });
    const row = { id: 'a', token: 'secret', mentorId: 'secret' };
    const presented = await present(createRegistry({ entityTypes: [user] }), row, { type: 'user' });
    expect(JSON.stringify(presented)).not.toContain('secret');
    expect(Object.keys(presented.body._links)).toEqual(['self', 'canonical']);
  });
});

describe('a likely leak', () => {
  class Unlisted {}
  EntityType({ id: 'unlisted' })(Unlisted);
  const cases = [
    [
      'a spread',
      ({ user }) => [{ staff: [{ ...user('a') }, { ...user('b') }] }],
      /at "staff" in the value is sent with "apiToken"/,
    ],
    ['a class that is not listed', () => [new Unlisted()], /List it in "entityTypes"/],
    ['a misspelt key of nested', () => [{ rows: [{ id: 1 }] }, { nested: { row: 'invoice' } }], /Did you mean "rows"/],
    [
      'a property that `when` reads',
      () => [{ id: 'a' }, { type: 'user', rels: undefined }],
      /"promote".*not loaded "rank"/,
    ],
    ['a foreign key', () => [{ id: 1 }, { type: 'invoice', rels: undefined }], /"owner".*not loaded "ownerId"/],
    ['the id', () => [[{ ownerId: null }], { type: 'invoice' }], /"canonical".*not loaded "id"/],
  ];

  test.each(cases)('gives one warning: %s', async (_, argumentsOf, message) => {
    const [app, seen] = [office(), warnings()];
    for (const _ of [1, 2]) await app.body(...argumentsOf(app));
    expect(seen()).toEqual([expect.stringMatching(message)]);
  });

  test.each(cases)('is an error each time with strict: %s', async (_, argumentsOf, message) => {
    const app = office({ strict: true });
    for (const _ of [1, 2]) {
      const error = { code: 'STRICT_WARNING', message: expect.stringMatching(message) };
      await expect(app.body(...argumentsOf(app))).rejects.toMatchObject(error);
    }
  });

  test('is an error at start-up with strict, if it is known then', () => {
    const type = defineEntityType({ id: 'a', links: { canonical: { template: '/a/{a}', method: ['GET'] } } });
    expect(() => createRegistry({ entityTypes: [type], strict: true })).toThrow(/"methods"/);
  });

  test('is not a key of nested whose relation was not loaded', async () => {
    const { body } = office({ strict: true });
    const options = { type: 'project', nested: { invoices: 'invoice', lead: 'user' } };
    expect((await body({ items: [{ id: 1 }] }, options)).items).toEqual([{ id: 1, ...self('/projects/1') }]);
  });
});

test('the CommonJS and the ESM copy of the package know the same rows', async () => {
  const other = createRequire(import.meta.url)('../../../dist/cjs/index.js');
  const type = other.defineEntityType({
    id: 'user',
    fields: { key: hidden() },
    handlers: { storage: other.MemoryStorage },
  });
  const registry = other.createRegistry({ entityTypes: [type] });
  await registry.storage('user').save({ id: 'a', key: 'secret' });
  const row = await registry.storage('user').load('a');
  expect([other.present === present, row.key]).toEqual([false, 'secret']);
  expect(JSON.stringify(await present(registry, [row, other.represents({ ...row }, row)]))).not.toContain('secret');
});

describe('the cost', () => {
  test('of a shared entity is one question for each field', async () => {
    const { user, body, fieldAccess } = office();
    const owner = user('a');
    await body(
      Array.from({ length: 1000 }, (_, id) => ({ id, ownerId: 'a', owner })),
      { type: 'invoice' },
    );
    expect(fieldAccess.mock.calls.map(([{ field }]) => field).sort()).toEqual(['id', 'rank', 'salary']);
  });

  test('of bytes is that of their toJSON', async () => {
    const { user, body } = office();
    const data = Array(5_000_000).fill(0);
    const photo = Object.assign(Buffer.alloc(0), { toJSON: () => ({ type: 'Buffer', data }) });
    expect((await body(user('a', { photo }))).photo.data === data).toBe(true);
  });

  test('of back references has a limit, and the refusal names them', async () => {
    const { user, body } = office();
    const boss = user('boss');
    boss.staff = Array.from({ length: 3000 }, (_, id) => user(id, { boss }));
    await expect(body(boss.staff)).rejects.toThrow(/back reference "boss.staff"/);
    expect((await body(boss)).staff).toHaveLength(3000);
  });
});
