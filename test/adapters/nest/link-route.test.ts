import { Controller, Inject, Injectable, Scope, VERSION_NEUTRAL, VersioningType } from '@nestjs/common';
import { defineEntityType, MemoryStorage } from 'relway';
import { LinkRoute, REGISTRY, RelwayModule, RouteEntity } from 'relway/nest';
import { describe, expect, test } from 'vitest';
import { EDITOR, hrefs, PLATFORMS, Post, start } from './app.js';

function controllerFor(path, ...link) {
  @Controller(path)
  class Posts {
    @LinkRoute(...link) handle(@RouteEntity() entity) {
      return entity;
    }
  }
  return Posts;
}

async function seed(app) {
  const storage = app.get(REGISTRY).storage(Post);
  await storage.save(new Post());
  await storage.save(Object.assign(new Post(), { id: 2, status: 'live' }));
}

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  test.each(['', 'posts'])('a link routes, loads and guards in the controller "%s"', async (path) => {
    const { call } = await start(Adapter, { controllers: [controllerFor(path, Post, 'publish')], setUp: seed });
    const status = async (id, init) => (await call(`POST /posts/${id}/publish`, init)).status;
    expect((await call('POST /posts/1/publish', EDITOR)).body).toMatchObject({ id: 1, status: 'draft' });
    expect([await status(1), await status(2, EDITOR), await status(3, EDITOR), await status('x', EDITOR)]).toEqual([
      403, 409, 404, 404,
    ]);
    expect((await call('/posts/1/publish', EDITOR)).status).toBe(404);
  });

  test.each(['/api', '/api/v1', '/api/v2'])('a route in several versions answers below %s', async (mount) => {
    const { call } = await start(Adapter, {
      controllers: [controllerFor({ version: [VERSION_NEUTRAL, '1', '2'] }, Post)],
      setUp: (app) =>
        seed(app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' })),
    });
    expect(hrefs((await call(`${mount}/posts/1`)).body).self).toBe(`${mount}/posts/1`);
  });

  test('a plain row from storage has links below the global prefix', async () => {
    const handlers = { storage: MemoryStorage, access: () => true };
    const note = defineEntityType({ id: 'note', links: { canonical: '/notes/{note}' }, handlers });
    const { call } = await start(Adapter, {
      controllers: [controllerFor('', note)],
      options: { entityTypes: [note] },
      setUp: (app) => app.setGlobalPrefix('api').get(REGISTRY).storage(note).save({ id: 'a' }),
    });
    expect(hrefs((await call('/api/notes/a')).body).self).toBe('/api/notes/a');
  });

  test('a method other than GET needs the operation that it stands for', async () => {
    const { call } = await start(Adapter, {
      controllers: [controllerFor('', Post, 'canonical', 'DELETE')],
      setUp: seed,
    });
    expect([(await call('DELETE /posts/1')).status, (await call('DELETE /posts/1', EDITOR)).status]).toEqual([
      403, 200,
    ]);
  });

  test.each(['/files/{file}.json', '/files/{+file}', '/files/{file}:get', '/files/{file}{?q}'])(
    '%s is routed',
    async (canonical) => {
      const handlers = { storage: MemoryStorage, access: () => true };
      const options = { entityTypes: [defineEntityType({ id: 'file', links: { canonical }, handlers })] };
      const { call, app, warnings } = await start(Adapter, { controllers: [controllerFor('', 'file')], options });
      const entity = await app.get(REGISTRY).storage('file').save({ id: 'a b' });
      expect((await call(app.get(REGISTRY).url('file', 'canonical', { entity }))).body.id).toBe('a b');
      expect(warnings).toEqual([]);
    },
  );

  test("with `load`, a stale slug redirects and another tenant's entity is not found", async () => {
    const links = { canonical: { template: '/notes/{note}/{slug}', decorative: ['slug'] } };
    const note = defineEntityType({
      id: 'note',
      links,
      params: { tenant: 'tenant' },
      handlers: { access: () => true },
    });
    const load = { note: ({ id }) => ({ id, slug: 'new', tenant: 'acme' }) };
    const options = { entityTypes: [note], baseUrl: 'https://{tenant}.example.com', load };
    const { getAt } = await start(Adapter, {
      controllers: [controllerFor('', note)],
      options,
      setUp: (app) => app.setGlobalPrefix('api'),
    });
    expect(hrefs((await getAt('acme.example.com', '/api/notes/a/new')).body).self).toBe('/api/notes/a/new');
    expect(await getAt('acme.example.com', '/api/notes/a/old')).toMatchObject({
      status: 308,
      location: 'https://acme.example.com/api/notes/a/new',
    });
    for (const host of ['other.example.com', 'localhost'])
      expect((await getAt(host, '/api/notes/a/new')).status).toBe(404);
  });

  test("a handler that would take the requests of a method's owner stops start-up", async () => {
    const links = { canonical: '/docs/{doc}', rename: { template: '/docs/{doc}', methods: ['PATCH'] } };
    const doc = defineEntityType({ id: 'doc', links, handlers: { storage: MemoryStorage, access: () => true } });
    const controllers = [controllerFor('docs', doc, 'canonical', 'PATCH'), controllerFor('', doc, 'rename')];
    await expect(start(Adapter, { controllers, options: { entityTypes: [doc] } })).rejects.toThrow(
      /PATCH \/docs\/:doc belongs to its link, but Posts.handle takes those requests first/,
    );
  });

  test.each([
    [['', 'user'], /nothing can load its entity/],
    [['', Post, 'pubish'], /Posts\.handle: "post" has no link "pubish".*Did you mean "publish"/],
    [['', Post, 'publish', 'PUT'], /takes POST, and not "PUT"/],
    [['post', Post, 'publish'], /is not below \/post\./],
    [['', undefined, 'publish'], /circular import/],
  ])('a wrong @LinkRoute stops start-up (%#)', async (args, message) => {
    await expect(start(Adapter, { controllers: [controllerFor(...args)] })).rejects.toThrow(message);
  });
});

describe('the module', () => {
  const [[, Adapter]] = PLATFORMS;
  @Injectable()
  class TagAccess {
    constructor(@Inject('admin') readonly admin) {}
    access({ account }) {
      return account === this.admin;
    }
  }
  const tag = defineEntityType({ id: 'tag', handlers: { access: TagAccess } });
  const settings = {
    module: class Settings {},
    providers: [{ provide: 'admin', useValue: 'root' }],
    exports: ['admin'],
  };
  const can = async (providers) => {
    const useFactory = async (admin) => ({ entityTypes: [tag], baseUrl: `/${admin}` });
    const relway = RelwayModule.forRootAsync({ imports: [settings], inject: ['admin'], useFactory });
    const registry = (await start(Adapter, { relway, providers, imports: [settings] })).app.get(REGISTRY);
    const url = registry.url(tag, 'canonical', { entity: { id: 'a' } });
    return [url, await registry.can(tag, 'view', 'root'), await registry.can(tag, 'view', 'other')];
  };

  test('takes its options and its handlers from providers', async () => {
    expect(await can([TagAccess])).toEqual(['/root/entity/tag/a', true, false]);
  });

  test('starts with a request-scoped handler that only the app resolves', async () => {
    class Exporter {}
    const report = defineEntityType({ id: 'report', handlers: { exporter: Exporter } });
    const providers = [{ provide: Exporter, useClass: Exporter, scope: Scope.REQUEST }];
    const { app } = await start(Adapter, { relway: RelwayModule.forRoot({ entityTypes: [report] }), providers });
    expect(await app.resolve(app.get(REGISTRY).definition(report).handlers.exporter)).toBeInstanceOf(Exporter);
  });

  test('refuses a handler that no module provides, or that is request-scoped', async () => {
    await expect(can([])).rejects.toThrow(/TagAccess is @Injectable\(\), but no module provides it/);
    await expect(can([{ provide: TagAccess, useClass: TagAccess, scope: Scope.REQUEST }])).rejects.toThrow(
      /request-scoped/,
    );
  });

  test.each([
    [{ options: { acount() {} } }, /no option "acount". Did you mean "account"/],
    [{ options: { account: 'user' } }, /"account" cannot be "user"/],
    [{ imports: [RelwayModule.forRoot({ entityTypes: [] })] }, /imported twice/],
  ])('refuses a wrong set-up (%#)', async (metadata, message) => {
    await expect(start(Adapter, metadata)).rejects.toThrow(message);
  });
});
