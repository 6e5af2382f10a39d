import { Controller, Get, Module, Scope, UnauthorizedException, UseGuards, VersioningType } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { defineEntityType, Field, Link, LinkTo, MemoryStorage } from 'relway';
import { LinkRoute, RelwayController, RouteEntity } from 'relway/nest';
import { typeormStorage } from 'relway/typeorm';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { dataSourceOn, Served } from '../../storage/typeorm/source.js';
import { EDITOR, hrefs, PLATFORMS, start } from './app.js';

@Entity()
@Served('person')
class Person {
  @PrimaryGeneratedColumn() id;
}

@Entity()
@Served('task')
@Link('edit-form', '/tasks/{task}/edit')
@Link('complete', '/tasks/{task}/complete', { methods: ['POST'], when: { status: 'open' } })
@LinkTo('assignee', 'person')
class Task {
  @PrimaryGeneratedColumn() id;
  @Column('varchar') @Field() title;
  @Column('simple-enum', { enum: ['done', 'open'], default: 'open' }) @Field() status;
  @Column('integer', { nullable: true }) assigneeId;
  @ManyToOne(() => Person) @Field() assignee;
}

class SignedInOnly {
  canActivate(context) {
    if (context.switchToHttp().getRequest().headers['x-user']) return true;
    throw new UnauthorizedException();
  }
}

const moduleOf = (...controllers) => {
  @Module({ controllers })
  class Feature {}
  return Feature;
};

const BROWSER = { headers: { ...EDITOR.headers, accept: 'text/html' } };

describe.each(PLATFORMS)('@RelwayController on %s', (_, Adapter) => {
  async function tracker({ guards = [], index = true, order = (modules) => modules, ...metadata } = {}) {
    const source = await (await dataSourceOn('better-sqlite3', { entities: [Person, Task] })).initialize();
    const { manager } = source;
    await manager.save(Task, { title: 'First', assignee: await manager.save(Person, {}) });
    @Controller('tasks')
    class Tasks {
      @Get() list() {
        return manager.find(Task);
      }
      @Get('stats') stats() {
        return { open: 1 };
      }
      @LinkRoute(Task, 'complete') complete(@RouteEntity() task) {
        return manager.save(Object.assign(task, { status: 'done' }));
      }
    }
    @RelwayController({ html: true, index })
    @UseGuards(...guards)
    class Pages {}
    const defaultHandlers = { storage: typeormStorage(source), access: ({ account }) => account === 'editor' };
    const options = { entityTypes: [Person, Task], defaultHandlers, ...metadata.options };
    const app = await start(Adapter, { ...metadata, options, imports: order([moduleOf(Tasks), moduleOf(Pages)]) });
    return { ...app, stored: () => manager.findOneBy(Task, { id: 1 }) };
  }

  test.each([
    ['', () => {}],
    ['/api', (app) => app.setGlobalPrefix('api')],
    ['/api', (app) => app.setGlobalPrefix('api'), { baseUrl: '/api' }],
    ['/acme', (app) => app.setGlobalPrefix(':org')],
    [
      '/api/v1',
      (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
    ],
  ])(
    "below '%s', the app's routes win, and each side's links lead to the other (%#)",
    async (mount, setUp, options) => {
      const { call, warnings, stored } = await tracker({ setUp, options });
      expect(warnings).toEqual([]);
      expect((await call(`${mount}/tasks/stats`, EDITOR)).body).toEqual({ open: 1 });
      const [task] = (await call(`${mount}/tasks`, EDITOR)).body;
      expect((await call(hrefs(task)['edit-form'], BROWSER)).text).toContain('value="First"');

      const page = (await call(hrefs(task).self, BROWSER)).text;
      expect((await call(/<link rel="stylesheet" href="(.*?)"/.exec(page)[1])).status).toBe(200);
      const [action] = /(?<=action=")[^"]*complete/.exec(page);
      expect((await call(`POST ${action}`, BROWSER)).status).toBe(201);
      expect(await stored()).toMatchObject({ status: 'done', assigneeId: 1 });
      const index = hrefs((await call(mount || '/', EDITOR)).body);
      expect(Object.values(index)).toContain(`${mount}/tasks`);
      expect((await call(index.self, EDITOR)).status).toBe(200);
    },
  );

  test('an Accept with the version of the app gets JSON', async () => {
    const setUp = (app) => app.enableVersioning({ type: VersioningType.MEDIA_TYPE, key: 'v=', defaultVersion: '1' });
    const { call } = await tracker({ setUp });
    const get = (accept) => call('/tasks/1', { headers: { ...EDITOR.headers, accept } });
    expect(await get('application/json;v=1')).toMatchObject({ status: 200, body: { title: 'First' } });
    expect((await get('image/png;v=1')).status).toBe(406);
  });

  test('a link to the root leads to the global prefix', async () => {
    const links = { collection: '/', canonical: '/notes/{note}' };
    const entityTypes = [
      Person,
      Task,
      defineEntityType({ id: 'note', idType: 'integer', links, handlers: { storage: MemoryStorage } }),
    ];
    const { call } = await tracker({
      index: false,
      setUp: (app) => app.setGlobalPrefix('api'),
      options: { entityTypes },
    });
    const created = await call('POST /api', { ...EDITOR, body: {} });
    expect(created.status).toBe(201);
    const { collection } = hrefs(created.body);
    expect([collection, (await call(collection, EDITOR)).status]).toEqual([collection, 200]);
  });

  test("an action's own handler refuses a post from another site, as the pages' forms do", async () => {
    const { call, app, stored } = await tracker();
    const post = (headers) => call('POST /tasks/1/complete', { headers: { ...BROWSER.headers, ...headers } });
    for (const headers of [{ 'sec-fetch-site': 'cross-site' }, { origin: 'https://other.test' }])
      expect([(await post(headers)).status, (await stored()).status]).toEqual([403, 'open']);
    expect([(await post({ origin: await app.getUrl() })).status, (await stored()).status]).toEqual([201, 'done']);
  });

  test('it takes JSON and forms, as the account that a guard set', async () => {
    const { call, app, stored } = await tracker({ setUp: (app) => app.setGlobalPrefix('api') });
    const body = { title: 'Second' };
    expect((await call('POST /api/tasks', { body })).status).toBe(403);
    expect((await call('POST /api/tasks', { ...EDITOR, body })).headers.location).toBe('/api/tasks/2');
    expect((await call('PATCH /api/tasks/2', { ...EDITOR, body: { assignee: 1 } })).body.assignee).toBe(1);
    expect((await call('HEAD /api/tasks/2', EDITOR)).status).toBe(200);
    expect((await call('DELETE /api/tasks/2', EDITOR)).status).toBe(204);

    const hidden = (await call('/api/tasks/1/edit', BROWSER)).text.matchAll(
      /type="hidden" name="(.*?)" value="(.*?)"/g,
    );
    const form = new URLSearchParams([...hidden].map(([, name, value]) => [name, value]));
    for (const [name, value] of Object.entries({ title: 'Edited', status: 'open', assignee: '1' }))
      form.set(name, value);
    const [origin, init] = [await app.getUrl(), { method: 'POST', body: form, redirect: 'manual' }];
    const posted = await fetch(`${origin}/api/tasks/1/edit`, { ...init, headers: { ...BROWSER.headers, origin } });
    expect([posted.status, (await stored()).title]).toEqual([303, 'Edited']);
  });

  test.each([
    ['its own', { guards: [SignedInOnly] }],
    ['a global', { providers: [{ provide: APP_GUARD, useClass: SignedInOnly }] }],
    ['a request-scoped', { providers: [{ provide: APP_GUARD, useClass: SignedInOnly, scope: Scope.REQUEST }] }],
  ])('%s guard runs first, and an unknown path stays a 404', async (_, metadata) => {
    const { call } = await tracker(metadata);
    const answers = [call('/tasks/1'), call('/tasks/1', EDITOR), call('/other'), call('/tasks/1/other', EDITOR)];
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 200, 404, 404]);
  });

  test("the module's `account` says who is asking", async () => {
    const { call } = await tracker({ options: { account: ({ headers }) => headers['x-other'] } });
    const answers = [await call('/tasks/1', EDITOR), await call('/tasks/1', { headers: { 'x-other': 'editor' } })];
    expect(answers.map(({ status }) => status)).toEqual([403, 200]);
  });

  test('the form offers no blank for a not-null enum with a default', async () => {
    const { text } = await (await tracker()).call('/tasks/1/edit', BROWSER);
    const [select] = /<select [^>]*name="status".*?<\/select>/s.exec(text);
    expect(select.match(/(?<=<option value=")[^"]*/g)).toEqual(['done', 'open']);
  });

  test('a controller that it would hide stops start-up', async () => {
    await expect(tracker({ order: (modules) => modules.reverse() })).rejects.toThrow(/hide Tasks\.list.*imports last/);
  });

  test('a link that the app serves outside the prefix is warned of', async () => {
    const { warnings } = await tracker({
      setUp: (app) => app.setGlobalPrefix('api', { exclude: ['tasks/:id/complete'] }),
    });
    expect(warnings).toEqual([expect.stringMatching(/puts the link "complete" of "task" below \/api/)]);
  });
});
