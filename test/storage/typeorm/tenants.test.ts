import { Controller, Module } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import fc from 'fast-check';
import { createRegistry, Field, LinkTo } from 'relway';
import { createHandler } from 'relway/http';
import { LinkRoute, RelwayController, RouteEntity } from 'relway/nest';
import { typeormStorage } from 'relway/typeorm';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { start } from '../../adapters/nest/app.js';
import { onHost, overHttp } from '../../server/http/host-client.js';
import { check, createTally } from '../../support/arbitraries.js';
import { pointers } from '../../support/client.js';
import { errorOf } from '../../support/errors.js';
import { dataSourceOn, Served } from './source.js';

const OPTIONS = { baseUrl: 'https://{tenant}.site.test' };
const access = { access: () => true };
const text = (options) => Column('varchar', { nullable: true, ...options });

/** How a project holds its tenant: the decorators of its properties, and the column that results. */
const WAYS = {
  field: { members: () => ({ tenant: [text(), Field()] }) },
  'column with no @Field': { members: () => ({ tenant: [text()] }) },
  'column with no @Field, in params': { members: () => ({ org: [text()] }), params: { tenant: 'org' }, column: 'org' },
  'relation with @Field': { members: (to) => ({ tenant: [to(), Field()] }), column: 'tenantId' },
  'foreign key with @Field': { members: (to) => ({ tenant: [to()], tenantId: [text(), Field()] }), column: 'tenantId' },
  'foreign key and relation, both with @Field': {
    members: (to) => ({ tenant: [to(), Field()], tenantId: [text(), Field()] }),
    column: 'tenantId',
  },
  'foreign key of a lazy relation': {
    members: (to) => ({ tenant: [to({ lazy: true })], tenantId: [text(), Field()] }),
    column: 'tenantId',
  },
  'eager relation with no @Field': { members: (to) => ({ tenant: [to({ eager: true })] }), column: 'tenantId' },
  'eager relation, and its key as text': {
    members: (to) => ({ tenant: [to({ eager: true })], tenantId: [text(), Field({ type: 'string' })] }),
    column: 'tenantId',
  },
  getter: { members: () => ({ org: [text(), Field()] }), getter: true, column: 'org' },
};

/** Those that storage would not load. */
const UNLOADED = {
  'relation with no @Field': { members: (to) => ({ tenant: [to()] }), column: 'tenantId' },
  'relation of another name': { members: (to) => ({ org: [to()] }), column: 'orgId' },
  'lazy relation': { members: (to) => ({ tenant: [to({ lazy: true })] }), column: 'tenantId' },
  'column that is not selected': { members: () => ({ tenant: [text({ select: false })] }) },
  'foreign key that params does not name': { members: () => ({ tenant_id: [text()] }), column: 'tenant_id' },
};

/** How a task gets the tenant of its project. */
const CHILDREN = { implied: undefined, 'in params': { tenant: 'project.tenant' } };

/** Decorates a new class. With `classFields`, each instance has every property, as under `useDefineForClassFields`. */
function entity(id, members, { classFields, params }) {
  const Class = class {
    constructor() {
      for (const name of classFields ? Object.keys(members) : [])
        Object.defineProperty(this, name, { value: undefined, enumerable: true, writable: true, configurable: true });
    }
  };
  Object.defineProperty(Class, 'name', { value: id });
  for (const [name, decorators] of Object.entries(members)) for (const it of decorators) it(Class.prototype, name);
  Entity(id)(Class);
  Served(id, params && { params })(Class);
  return Class;
}

/** Tenant "a" has project 1 and task 1, and "b" has project 2 and task 2. The shared tag 1 is on both tasks. */
async function openSite({ members, params, getter, column = 'tenant' }, classFields, taskParams) {
  const common = () => ({ id: [PrimaryGeneratedColumn()], title: [text(), Field()] });
  @Entity('tenant')
  @Served('tenant', { idType: 'string' })
  class Tenant {
    @PrimaryColumn('varchar') id;
  }
  const toTenant = (options) => ManyToOne(() => Tenant, options);
  const Project = entity('project', { ...common(), ...members(toTenant) }, { classFields, params });
  if (getter) {
    Object.defineProperty(Project.prototype, 'tenant', {
      get() {
        return this.org;
      },
    });
  }
  const project = [ManyToOne(() => Project, { nullable: false }), Field({ rel: 'up' })];
  const Task = entity('task', { ...common(), project }, { classFields, params: taskParams });
  const tasks = [ManyToMany(() => Task), JoinTable({ name: 'tagged' }), Field()];
  const Tag = entity('tag', { ...common(), tasks }, { classFields, params: { tenant: null } });
  const entityTypes = [Tenant, Project, Task, Tag];
  const source = await (await dataSourceOn('better-sqlite3', { entities: entityTypes })).initialize();
  async function reset() {
    for (const table of ['tagged', 'tag', 'task', 'project', 'tenant']) await source.query(`delete from ${table}`);
    await source.query("insert into tenant values ('a'), ('b')");
    await source.query(`insert into project (id, title, ${column}) values (1, 'mine', 'a'), (2, 'secret', 'b')`);
    await source.query("insert into task (id, title, projectId) values (1, 'mine', 1), (2, 'secret', 2)");
    await source.query("insert into tag (id, title) values (1, 'shared')");
    await source.query('insert into tagged (tagId, taskId) values (1, 1), (1, 2)');
  }
  await reset();
  /** Every row that is not of tenant "a". */
  const foreign = async () => [
    await source.query(`select * from project where ${column} is not 'a'`),
    await source.query(`select * from task where projectId not in (select id from project where ${column} = 'a')`),
    await source.query('select * from tagged where taskId = 2'),
  ];
  const options = { ...OPTIONS, entityTypes, defaultHandlers: { access, storage: typeormStorage(source) } };
  return { source, options, reset, foreign, Project, Task };
}

const builtIn = ({ options }) => onHost(createHandler(createRegistry(options)), 'a.site.test');

async function inNest(metadata) {
  const { app } = await start(ExpressAdapter, metadata);
  return overHttp(await app.getUrl(), 'a.site.test');
}

function builtInUnderNest({ options }) {
  @RelwayController()
  class Api {}
  @Module({ controllers: [Api] })
  class ApiModule {}
  return inNest({ options, imports: [ApiModule] });
}

/** An app with its own controllers and repositories. */
function ownRoutes({ source, options, Project, Task }) {
  @Controller()
  class Routes {
    @LinkRoute(Project, 'canonical') project(@RouteEntity() { title }) {
      return { title };
    }
    @LinkRoute(Task, 'canonical') task(@RouteEntity() { title }) {
      return { title };
    }
  }
  const load = {
    project: (where) => source.manager.findOneBy(Project, where),
    task: (where) => source.manager.findOne(Task, { where, loadRelationIds: true }),
  };
  return inNest({ controllers: [Routes], options: { ...options, load } });
}

const id = fc.integer({ min: 1, max: 2 });
const tenant = fc.constantFrom('a', 'b', null);
const anyStep = fc.record({
  request: fc.constantFrom(
    ...['projects', 'tasks', 'tags'].flatMap((path) => [
      `GET /${path}`,
      `POST /${path}`,
      ...['GET', 'PATCH', 'PUT', 'DELETE'].map((method) => `${method} /${path}/#`),
    ]),
    'GET /tasks?embed=project',
    ...['projects', 'tasks', 'tags'].map((path) => `POST /${path}`),
  ),
  target: id,
  projects: fc.oneof(
    fc.constant({}),
    ...['tenant', 'tenantId', 'org'].map((key) => fc.record({ [key]: tenant }, { noNullPrototype: true })),
  ),
  tasks: fc.record({ project: fc.option(id) }),
  tags: fc.record({ tasks: fc.uniqueArray(id) }),
});

async function keepsTenantsApart(site, call, runs) {
  const tally = createTally();
  const before = await site.foreign();
  await check(
    fc.asyncProperty(fc.array(anyStep, { minLength: 10, maxLength: 10 }), async (steps) => {
      await site.reset();
      for (const step of steps) {
        const [, method, path] = /^(\w+) \/(\w+)/.exec(step.request);
        const body = method.startsWith('P') ? { title: 'x', ...step[path] } : undefined;
        const { status, headers, text } = await call(step.request.replace('#', step.target), { body });
        expect(status, text).toBeLessThan(500);
        expect(JSON.stringify(headers) + text).not.toMatch(/secret|b\.site\.test/);
        expect(await site.foreign()).toEqual(before);
        tally.add(status);
      }
    }),
    runs,
  );
  expect(tally.rarerThan(1, [200, 201, 404, 422])).toEqual([]);
}

describe.each([true, false])('with class fields %s', (classFields) => {
  test.each(Object.keys(WAYS))('%s: a tenant has its own rows, and no others', async (way) => {
    const site = await openSite(WAYS[way], classFields);
    const call = builtIn(site);
    await keepsTenantsApart(site, call, 12);
    await site.reset();
    const made = await call('POST /projects', { body: { title: 'new', ...(WAYS[way].getter && { org: 'a' }) } });
    expect([made.status, (await call(made.headers.location)).body.title]).toEqual([201, 'new']);
    expect((await call('POST /tasks', { body: { project: made.body.id } })).status).toBe(201);
    expect(pointers(await call('POST /tasks', { body: { project: 2 } }))).toEqual([422, '#/project']);
    expect((await call('/tasks')).body._embedded.item).toHaveLength(2);
  });

  test.each(Object.keys(UNLOADED))('%s: the API refuses to start', async (way) => {
    const site = await openSite(UNLOADED[way], classFields);
    expect(errorOf(() => builtIn(site)).message).toMatch(/"project": .*field.*params: \{ tenant: null \}/);
  });

  test.each(Object.keys(UNLOADED))("%s: a route of the app's own does not give another tenant's row", async (way) => {
    const call = await ownRoutes(await openSite(UNLOADED[way], classFields));
    expect([(await call('/projects/2')).status, (await call('/tasks/2')).status]).toEqual([404, 404]);
  });
});

describe.each(Object.keys(CHILDREN))('under Nest, with a parent that is %s', (child) => {
  const open = () => openSite(WAYS['column with no @Field'], false, CHILDREN[child]);

  test('the API keeps tenants apart', async () => {
    const site = await open();
    await keepsTenantsApart(site, await builtInUnderNest(site), 8);
  });

  test('@LinkRoute finds an entity on its own host alone', async () => {
    const call = await ownRoutes(await open());
    const responses = await Promise.all(['/projects/1', '/tasks/1', '/projects/2', '/tasks/2'].map((it) => call(it)));
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 404, 404]);
  });
});

test("a shared entity keeps the other tenants' references, and is not deleted while it has them", async () => {
  const site = await openSite(WAYS.field, false);
  const call = builtIn(site);
  const tagged = async () => (await site.source.query('select taskId from tagged order by 1')).map((it) => it.taskId);
  expect([(await call('PATCH /tags/1', { body: { tasks: [1] } })).status, await tagged()]).toEqual([200, [1, 2]]);
  expect([(await call('PUT /tags/1', { body: {} })).status, await tagged()]).toEqual([200, [2]]);
  expect([(await call('DELETE /tags/1')).status, await tagged()]).toEqual([409, [2]]);
  await site.source.query('update tagged set taskId = 1');
  expect([(await call('DELETE /tags/1')).status, await tagged()]).toEqual([204, []]);
});

test('with no storage and no class fields, a relation that `load` leaves out does not make a row shared', async () => {
  @Entity()
  class Owner {
    @PrimaryColumn('varchar') id;
  }
  const Doc = entity('doc', { id: [PrimaryGeneratedColumn()], tenant: [ManyToOne(() => Owner)] }, {});
  const source = await (await dataSourceOn('better-sqlite3', { entities: [Owner, Doc] })).initialize();
  for (const id of ['a', 'b']) await source.manager.save(Doc, { tenant: await source.manager.save(Owner, { id }) });
  @Controller()
  class Docs {
    @LinkRoute(Doc, 'canonical') read() {
      return {};
    }
  }
  async function statuses(relations) {
    const load = { doc: (where) => source.manager.findOne(Doc, { where, relations }) };
    const options = { ...OPTIONS, entityTypes: [Doc], defaultHandlers: { access }, load };
    const call = await inNest({ controllers: [Docs], options });
    return [(await call('/docs/1')).status, (await call('/docs/2')).status];
  }
  expect(await statuses({})).toEqual([404, 404]);
  expect(await statuses({ tenant: true })).toEqual([200, 404]);
});

test.each(['@LinkTo', 'relation'])(
  "a number that only a %s makes a foreign key cannot name another tenant's row",
  async (by) => {
    const own = () => ({ id: [PrimaryGeneratedColumn()], tenant: [text()] });
    const Project = entity('project', own(), {});
    const relation = by === 'relation' && { project: [ManyToOne(() => Project)] };
    const Task = entity(
      'task',
      { ...own(), ...relation, projectId: [Column('integer'), Field({ type: 'integer' })] },
      {},
    );
    if (!relation) LinkTo('project', 'project')(Task);
    const entityTypes = [Project, Task];
    const source = await (await dataSourceOn('better-sqlite3', { entities: entityTypes })).initialize();
    await source.manager.insert(Project, { tenant: 'b' });
    const call = builtIn({
      options: { ...OPTIONS, entityTypes, defaultHandlers: { access, storage: typeormStorage(source) } },
    });
    expect((await call('POST /projects', { body: {} })).status).toBe(201);
    expect((await call('POST /tasks', { body: { projectId: 2 } })).status).toBe(201);
    for (const request of ['POST /tasks', 'PATCH /tasks/1'])
      expect(pointers(await call(request, { body: { projectId: 1 } }))).toEqual([422, '#/projectId']);
    expect(await source.query('select tenant from project order by id')).toEqual([{ tenant: 'b' }, { tenant: 'a' }]);
    expect(await source.query('select tenant, projectId from task')).toEqual([{ tenant: 'a', projectId: 2 }]);
  },
);
