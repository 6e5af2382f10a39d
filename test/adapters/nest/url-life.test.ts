// What Nest adds to signed, renamed and deprecated links. test/request/url-life.test.ts has what all hosts share.
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Controller,
  Get,
  Post as HttpPost,
  Injectable,
  Scope,
  SetMetadata,
  UnauthorizedException,
  UseGuards,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { defineEntityType } from 'relway';
import { LinkOf, LinkRoute, REGISTRY } from 'relway/nest';
import { map } from 'rxjs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { PLATFORMS, Post, SignIn, start } from './app.js';

const ROWS = [{ id: 1, slug: 'hello', owner: 'ann' }];
const load = { doc: (where) => ROWS.find(({ id, slug }) => id === where.id || slug === where.slug) };
const as = (user) => ({ headers: { 'x-user': user } });

function optionsWith(type = {}, more = {}) {
  const doc = { id: 'doc', idType: 'integer', fields: { slug: { type: 'string' } }, canonical: false, ...type };
  return { entityTypes: [defineEntityType(doc)], signingKeys: ['k'.repeat(32)], ...more };
}

/** Each method answers with its name. */
function controllerOf(options, methods) {
  class Docs {}
  for (const [name, decorators] of Object.entries(methods)) {
    Docs.prototype[name] = Object.defineProperty(() => ({ ran: name }), 'name', { value: name });
    for (const decorate of decorators)
      decorate(Docs.prototype, name, Object.getOwnPropertyDescriptor(Docs.prototype, name));
  }
  Controller(options)(Docs);
  return Docs;
}

class Owners {
  canActivate(context) {
    const { user, params } = context.switchToHttp().getRequest();
    if (!Reflect.getMetadata('private', context.getHandler())) return true;
    if (!user) throw new UnauthorizedException();
    return ROWS.find(({ id }) => id === Number(params.id)).owner === user;
  }
}

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  const open = (path, methods, options = optionsWith(), more = {}) =>
    start(Adapter, { controllers: [controllerOf(path, methods)], options, ...more });
  const signed = (app, rel) => app.get(REGISTRY).signedUrl('doc', rel, { entity: ROWS[0], expiresIn: 60 });
  const statuses = (call, lines, init) => Promise.all(lines.map(async (it) => (await call(it, init)).status));
  const setUp = (app) => app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });

  test('a signed route needs no storage, and no cache or other spelling gets round its check', async () => {
    const cached = [UseInterceptors(CacheInterceptor), SetMetadata('cache_module:cache_key', 'one')];
    const share = [Get([':id/share', ':id/s']), LinkOf('doc', 'share', { signed: true }), ...cached];
    const { app, call } = await open('docs', { share }, undefined, { imports: [CacheModule.register()], setUp });
    const url = await signed(app, 'share');
    expect([url, (await call(url)).body]).toEqual([expect.stringMatching(/^\/api\/v1\/docs\/1\//), { ran: 'share' }]);
    const others = ['1/share', '01/share', 'x/share', '1/s'].map((it) => `/api/v1/docs/${it}`);
    expect(await statuses(call, [...others, `${url}0`, `HEAD ${others[0]}`])).toEqual(Array(6).fill(403));
    expect((await call('/api/v1/DOCS/1/Share')).status).toBeOneOf([403, 404]);
  });

  test('the guards go before the signature', async () => {
    const share = [Get(':id/share'), LinkOf('doc', 'share', { signed: true }), UseGuards(Owners)];
    const { app, call } = await open('docs', { share: [...share, SetMetadata('private', true)] });
    const url = await signed(app, 'share');
    expect([(await call(url)).status, (await call(url, as('ann'))).status]).toEqual([401, 200]);
  });

  test("each of a signed link's methods is checked, and no other URL of a wider route", async () => {
    const links = {
      reset: { template: '/docs/{doc}/reset', methods: ['GET', 'POST'], signed: true },
      stop: { template: '/mail/{doc}/stop', signed: true },
    };
    const methods = {
      form: [Get('docs/:id/reset'), LinkOf('doc', 'reset')],
      submit: [HttpPost('docs/:id/reset')],
      mail: [Get('mail/:id/:action')],
    };
    const { app, call } = await open('', methods, optionsWith({ links }));
    const lines = ['POST /docs/1/reset', `POST ${await signed(app, 'reset')}`, '/mail/1/stop', '/mail/01/STOP'];
    expect(await statuses(call, [...lines, '/mail/1/read'])).toEqual([403, 201, 403, 403, 200]);
  });

  test('a deprecated route gets its headers and no check', async () => {
    const old = [Get(':id'), LinkOf('doc', 'old', { deprecated: { since: '2024-01-01' }, when: { slug: 'other' } })];
    const { call } = await open('docs', { old }, optionsWith({ handlers: { access: () => false } }, { load }));
    for (const path of ['/docs/1', '/docs/9', '/docs/x'])
      expect(await call(path)).toMatchObject({ status: 200, headers: { deprecation: '@1704067200' } });
  });

  test('a signed @LinkRoute needs no access handler and no storage', async () => {
    const options = optionsWith({ links: { share: { template: '/docs/{doc}/share', signed: true } } });
    const { app, call } = await open('', { share: [LinkRoute('doc', 'share')] }, options);
    expect(await statuses(call, [await signed(app, 'share'), '/docs/1/share'])).toEqual([200, 403]);
  });

  test.each([
    ['docs', { signed: { boundTo: ['slug'] } }, /Docs.one serves the signed link.*needs the entity/],
    [{ host: ':team.example.com' }, { signed: true }, /every host of :team.example.com/],
    ['docs', { formerly: ['/by-name/{slug}'] }, /cannot find its entity/],
    ['docs', { formerly: ['/docs/{id}/taken'] }, /is the path of Docs.other/],
  ])('%j with %j is refused at start', async (path, options, message) => {
    const methods = { one: [Get(':id'), LinkOf('doc', 'share', options)], other: [Get(':key/taken')] };
    await expect(open(path, methods)).rejects.toThrow(message);
  });

  class PerRequest extends Owners {}
  Injectable({ scope: Scope.REQUEST })(PerRequest);

  test.each([Owners, PerRequest])(
    'a former URL is judged by %o as the live one is, below the prefix',
    async (Guard) => {
      const formerly = ['/papers/{doc}', 'by-name/{slug}', '/docs/{slug}'];
      const one = [
        Get(':id'),
        LinkOf('doc', 'canonical', { formerly }),
        UseGuards(Guard),
        SetMetadata('private', true),
      ];
      const controllers = [controllerOf('docs', { one }), controllerOf('by-name', { search: [Get('search')] })];
      const options = optionsWith({}, { load });
      options.entityTypes.push(defineEntityType({ id: 'tag', handlers: { access: () => true } }));
      const { app, call } = await start(Adapter, { controllers, options, guards: [new SignIn()], setUp });
      const olds = ['papers/1', 'by-name/hello', 'docs/hello'].map((it) => `/api/v1/${it}?a=b`);
      for (const old of olds)
        expect(await call(old, as('ann'))).toMatchObject({ status: 308, headers: { location: '/api/v1/docs/1?a=b' } });
      expect([await statuses(call, olds), await statuses(call, olds, as('bob'))]).toEqual([
        [401, 401, 401],
        [403, 404, 404],
      ]);
      const [denied, missing] = [await call(olds[1], as('bob')), await call('/api/v1/by-name/none', as('bob'))];
      expect([denied.status, denied.text]).toEqual([missing.status, missing.text]);
      const rest = ['/api/v1/by-name/search', '/api/v1/docs/1', '/api/v1/papers/x', '/papers/1'];
      expect(await statuses(call, rest, as('ann'))).toEqual([200, 200, 404, 404]);
      const { paths } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
      expect(Object.keys(paths)).toEqual(['/api/v1/docs/{id}', '/api/v1/by-name/search']);
    },
  );

  test('a former URL belongs to the version that declares it', async () => {
    const controllers = [
      controllerOf(
        { path: 'docs', version: '2' },
        { next: [Get(':id'), LinkOf('doc', 'canonical', { formerly: ['/papers/{id}'] })] },
      ),
      controllerOf({ path: 'papers', version: '1' }, { first: [Get(':id'), LinkOf('doc', 'canonical')] }),
    ];
    const setUp = (app) => app.enableVersioning({ type: VersioningType.HEADER, header: 'v' });
    const { call } = await start(Adapter, { controllers, options: optionsWith(), setUp });
    const [first, next] = await Promise.all(['1', '2'].map((v) => call('/papers/1', { headers: { v } })));
    expect([first.body, next.headers.location]).toEqual([{ ran: 'first' }, '/docs/1']);
  });

  test('an access handler with no access method is refused at start', async () => {
    const withHandler = (access) => open('', {}, optionsWith({ handlers: { access } }));
    await expect(withHandler(class {})).rejects.toThrow(/"doc".*needs an access\(\) method/);
    class Arrow {
      access = () => true;
    }
    await expect(withHandler(Arrow)).resolves.toBeDefined();
  });

  test('an interceptor that makes text of an entity with secrets is warned of', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    @Controller()
    @UseInterceptors({ intercept: (_, next) => next.handle().pipe(map((it) => JSON.stringify(it))) })
    class Texts {
      @Get('count') count() {
        return { count: 1 };
      }
      @Get('list') list() {
        return [new Post()];
      }
    }
    const { call } = await start(Adapter, { controllers: [Texts] });
    await statuses(call, ['/count', '/list']);
    expect(warn.mock.calls).toEqual([
      [expect.stringMatching(/Texts.list into text.*"post"/), { code: 'RELWAY_UNKNOWN_OBJECT' }],
    ]);
  });
});
