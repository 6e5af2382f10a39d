import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  Controller,
  ForbiddenException,
  Get,
  Inject,
  Injectable,
  Patch,
  Scope,
  UseGuards,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { APP_GUARD, REQUEST } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import { ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import fc from 'fast-check';
import { EntityType, Link, LinkTo } from 'relway';
import { LinkRoute } from 'relway/nest';
import { EMPTY, map, of, timer } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { hrefs, PLATFORMS } from './app.js';
import {
  AbilityGuard,
  as,
  Doc,
  docs,
  docsController,
  JwtGuard,
  OwnerGuard,
  Policy,
  PolicyGuard,
  Public,
  ROUTES,
  Roles,
  RolesGuard,
  requestOf,
  startGuarded,
} from './guards.js';

const [ADMIN, WRITER] = [
  { id: 1, roles: ['admin'] },
  { id: 2, roles: ['writer'] },
];
const ALL = [1, 2, 3];

const globally = (...guards) => guards.map((useClass) => ({ provide: APP_GUARD, useClass }));
/** A guard that is given the request, the response and the context. */
const guardOf = (decide) => ({ canActivate: (it) => decide(requestOf(it), it.switchToHttp().getResponse(), it) });

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  const app = (routes, follow, more = {}) =>
    startGuarded(Adapter, { controllers: [docsController(routes)], follow, ...more });
  const editBehind = (...guards) => app({ edit: [UseGuards(...guards)] }, guards);

  test('Passport, roles, CASL and ownership decide the links of a public list, which is cached', async () => {
    const { offered, call, warnings, errors } = await app(
      {
        list: [Public(), UseInterceptors(CacheInterceptor)],
        canonical: [Public()],
        edit: [UseGuards(AbilityGuard, PolicyGuard), Policy('update')],
        publish: [UseGuards(OwnerGuard)],
        delete: [Roles('admin')],
      },
      [JwtGuard, RolesGuard, AbilityGuard, PolicyGuard, OwnerGuard],
      { providers: globally(JwtGuard, RolesGuard), imports: [CacheModule.register()] },
    );
    const links = (init) => Promise.all(['self', 'edit', 'publish', 'delete'].map((rel) => offered(rel, init)));
    expect(await links(as(ADMIN))).toEqual([ALL, ALL, [1], ALL]);
    expect(await links(as(WRITER))).toEqual([ALL, [2], [2], []]);
    expect(await links()).toEqual([ALL, [], [], []]);
    expect(await links({ headers: { authorization: 'Bearer wrong' } })).toEqual([ALL, [], [], []]);
    expect(new Headers((await call('/docs')).headers).get('x-cache')).toBe('HIT');
    expect([warnings, errors]).toEqual([[], []]);
  });

  test('a rate limit counts requests and no links, and cannot be followed', async () => {
    const more = {
      imports: [ThrottlerModule.forRoot([{ ttl: 60_000, limit: 2 }])],
      providers: globally(ThrottlerGuard),
    };
    const routes = { edit: [UseGuards(JwtGuard)] };
    const { offered, call } = await app(routes, [JwtGuard], { ...more, ignore: [ThrottlerGuard] });
    expect([await offered('edit', as(ADMIN)), await offered('edit', as(ADMIN))]).toEqual([ALL, ALL]);
    const edit = async () => (await call('PATCH /docs/1', as(ADMIN))).status;
    expect([await edit(), await edit(), await edit()]).toEqual([200, 200, 429]);
    await expect(app(routes, [ThrottlerGuard], more)).rejects.toThrow(/ThrottlerGuard on Docs.edit would count/);
  });

  test("guards are asked in Nest's order, and none after a refusal", async () => {
    const asked = [];
    const named = (name, answer = true) =>
      guardOf(({ method }) => (method === 'PATCH' ? asked.push(name) && answer : true));
    const guards = [named('provider'), named('main'), named('controller'), named('handler', false), named('last')];
    const { offered, call } = await app(
      { controller: [UseGuards(guards[2])], edit: [UseGuards(guards[3], guards[4])] },
      guards,
      {
        providers: [{ provide: APP_GUARD, useValue: guards[0] }],
        setUp: (it) => it.useGlobalGuards(guards[1]),
      },
    );
    await call('PATCH /docs/1');
    expect(asked.splice(0)).toEqual(['provider', 'main', 'controller', 'handler']);
    expect([await offered('edit'), asked]).toEqual([[], ['provider', 'main', 'controller', 'handler']]);
  });

  test.each([
    ['at once', (it) => it],
    ['with a promise', async (it) => it],
    ['with an Observable', (it) => timer(1).pipe(map(() => it))],
    ['with a promise of an Observable', async (it) => of(!it, it)],
  ])('a guard that answers %s is asked as often as what it reads differs', async (_, answer) => {
    const counts = { headers: 0, handler: 0, params: 0, after: 0 };
    const counted = (name, decide) => guardOf((...args) => ++counts[name] && answer(decide(...args)));
    const guards = [
      counted('headers', ({ headers }) => !headers.blocked),
      counted('handler', (_, __, context) => context.getHandler().name !== 'delete'),
      counted('params', ({ params }) => params.id !== '2'),
      counted('after', ({ method }) => method === 'GET' || method === 'PATCH'),
    ];
    const use = [UseGuards(...guards)];
    const { offered } = await app({ canonical: use, edit: use, delete: use }, guards);
    expect(await offered('edit')).toEqual([1, 3]);
    expect(counts).toEqual({ headers: 1, handler: 3, params: 6, after: 2 });
  });

  test("a guard sees the link's method, URL and params, the same headers and no body", async () => {
    const seen = [];
    const guard = guardOf((request, response) => {
      const { method, url, params, query, headers, body, ip } = request;
      const node = response.raw?.req ?? response.req;
      return seen.push([method, url, { ...params }, { ...query }, headers.a, body, ip, node.url, node.method]);
    });
    const { call } = await app({ edit: [UseGuards(guard)] }, [guard], { setUp: (it) => it.setGlobalPrefix('api') });
    await call('/api/docs?page=2', as(undefined, { a: 'b' }));
    const asked = seen[2];
    seen.length = 0;
    await call('PATCH /api/docs/3', as(undefined, { a: 'b' }));
    expect(asked).toEqual(seen[0]);
  });

  test.each([
    ['a member', (it, id) => Object.assign(it, { left: id }), (it) => it.left],
    ['a defined member', (it, id) => Object.defineProperty(it, 'left', { value: id }), (it) => it.left],
    ['a member that is set once', (it, id) => (it.left ??= id), (it) => it.left],
    ['a header', (it, id) => Object.assign(it.headers, { left: id }), (it) => it.headers.left],
    ["Node's request", (it, id) => Object.assign(it.raw ?? it, { left: id }), (it) => (it.raw ?? it).left],
    ['the response', (_, id, response) => Object.assign(response, { left: id }), (_, response) => response.left],
    ['a set', (it, id) => it.ids.add(id), (it) => [...it.ids].at(-1)],
  ])('what a guard leaves in %s reaches the later guards of that link alone', async (_, leave, find) => {
    const { offered, errors } = await editBehind(
      guardOf((request) => Object.assign(request, { ids: new Set() })),
      guardOf((request, response) => [leave(request, request.params.id, response)]),
      guardOf((request, response) => find(request, response) === '2'),
    );
    expect([await offered('edit'), await offered('edit', {}, 'PATCH /docs/2'), errors]).toEqual([[2], [2], []]);
  });

  test('a route that signs nobody in does not get the user of the route that answers', async () => {
    const routes = {
      list: [UseGuards(JwtGuard)],
      edit: [UseGuards(RolesGuard), Roles('admin')],
      delete: [UseGuards(JwtGuard)],
    };
    const { offered, call } = await app(routes, [JwtGuard, RolesGuard]);
    expect([await offered('edit', as(ADMIN)), (await call('PATCH /docs/1', as(ADMIN))).status]).toEqual([[], 403]);
  });

  test('a guard changes nothing of the real request or response', async () => {
    const ROLE = Object.freeze({ name: 'admin' });
    class Badge {
      #level = 3;
      level() {
        return this.#level;
      }
    }
    class Account {
      roles = [ROLE];
      teams = new Map([['a', { members: [1] }]]);
      key = Buffer.from('a');
      since = new Date(0);
      badge = new Badge();
      promote() {
        this.roles.push('root');
      }
    }
    const user = new Account();
    let real;
    const signIn = guardOf((request) => (real = Object.assign(request, { user })));
    const writer = guardOf((request, response) => {
      request.user.promote();
      request.user.teams.get('a').members.push(2);
      request.user.key.fill(0);
      request.user.since.setFullYear(2000);
      Object.getOwnPropertyDescriptor(request.user, 'roles').value.push('other');
      request.headers.added = 'yes';
      delete request.headers.host;
      (response.request ?? response.req).added = true;
      response.status(418).header('x-added', 'yes');
      (response.raw ?? response).setHeader('x-added', 'yes');
      (response.raw ?? response).statusCode = 418;
      request.socket.destroy();
      return request.user.roles.length === 3 && request.user.roles[0] === ROLE && request.user.badge.level() === 3;
    });
    const routes = { list: [UseGuards(signIn)], edit: [UseGuards(writer)] };
    const { call, errors } = await app(routes, [writer], { ignore: [signIn] });
    const { status, headers, body } = await call('/docs');
    expect([status, new Headers(headers).get('x-added'), errors]).toEqual([200, null, []]);
    expect(hrefs(body[0]).edit).toBe('/docs/1');
    expect([user, real.added, real.headers.added, 'host' in real.headers]).toEqual([
      new Account(),
      undefined,
      undefined,
      true,
    ]);
  });

  test.each([
    ['an HttpException', () => Promise.reject(new ForbiddenException()), 0],
    ['a redirect that never returns', (_, response) => new Promise(() => response.redirect('/login')), 0],
    ['a response that it sends later', (_, response) => new Promise(() => setTimeout(() => response.send())), 0],
    ['an error', ({ params, body }) => params.id === body.id, 1],
    ['a rejection with no error', () => Promise.reject(), 1],
    ['an empty Observable', () => EMPTY, 1],
  ])('%s withholds the link, and only a fault is logged', async (_, decide, count) => {
    const { offered, errors } = await editBehind(guardOf(decide));
    expect(await offered('edit')).toEqual([]);
    expect(errors).toEqual(Array(count).fill(expect.stringContaining('failed on the link to Docs.edit')));
  });

  test('a guard that has no single instance is refused at start, unless it is ignored', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Scoped extends OwnerGuard {}
    @Injectable({ scope: Scope.TRANSIENT })
    class Transient extends OwnerGuard {}
    @Injectable()
    class Dependent extends OwnerGuard {
      @Inject(REQUEST) request;
    }
    const refusal = /(Scoped|Transient|Dependent) on Docs.edit is transient or request-scoped/;
    for (const guard of [Scoped, Transient, Dependent]) await expect(editBehind(guard)).rejects.toThrow(refusal);
    for (const guard of [Scoped, Transient])
      await expect(app({ edit: [] }, [guard], { providers: globally(guard) })).rejects.toThrow(refusal);
    const { offered } = await app({ edit: [UseGuards(Scoped)] }, [OwnerGuard], { ignore: [Scoped] });
    expect(await offered('edit')).toEqual(ALL);
  });

  test("AuthGuard('jwt') is followed as it is written, and is named in a warning", async () => {
    const { offered } = await editBehind(AuthGuard('jwt'));
    expect([await offered('edit', as(ADMIN)), await offered('edit')]).toEqual([ALL, []]);
    const { warnings } = await app({ edit: [UseGuards(AuthGuard('jwt'))] }, []);
    expect(warnings).toEqual([expect.stringContaining("AuthGuard('jwt')")]);
  });

  describe.each([
    ['the URI', { type: VersioningType.URI }, (it) => [`/v${it}/docs`, {}]],
    ['a header', { type: VersioningType.HEADER, header: 'V' }, (v) => ['/docs', { v }]],
    [
      'the media type',
      { type: VersioningType.MEDIA_TYPE, key: 'v=' },
      (it) => ['/docs', { accept: `application/json;v=${it}` }],
    ],
    ['an extractor', { type: VersioningType.CUSTOM, extractor: ({ headers }) => headers.v }, (v) => ['/docs', { v }]],
  ])('with the version in %s', (_, versioning, requestIn) => {
    test.each([
      ['a list of its own', ['1', '2']],
      ['one list for both', [['1', '2']]],
    ])('each version has its own guards, with %s', async (_, lists) => {
      const edit = (role, version) =>
        docsController({ list: false, edit: [UseGuards(JwtGuard, RolesGuard), Roles(role)] }, { version });
      const { offered } = await startGuarded(Adapter, {
        controllers: [
          ...lists.map((version) => docsController({}, { version })),
          edit('writer', '1'),
          edit('admin', '2'),
        ],
        follow: [JwtGuard, RolesGuard],
        setUp: (it) => it.enableVersioning(versioning),
      });
      const edits = (user) =>
        Promise.all(['1', '2'].map(requestIn).map(([path, headers]) => offered('edit', as(user, headers), path)));
      expect([await edits(WRITER), await edits(ADMIN)]).toEqual([
        [ALL, []],
        [[], ALL],
      ]);
    });
  });

  test('the links of @Link and @LinkRoute, and the targets of @LinkTo, follow guards too', async () => {
    @EntityType({ id: 'card', idType: 'integer', handlers: { access: { access: () => true } } })
    @Link('edit', '/cards/{card}', { methods: ['PATCH'] })
    @Link('publish', '/cards/{card}/publish', { methods: ['POST'] })
    @LinkTo('about', 'doc', { via: 'doc' })
    class Card {
      constructor(
        public id,
        public doc,
      ) {}
    }
    @Controller()
    class Cards {
      @Get('cards') list() {
        return docs().map((doc) => new Card(doc.id, doc));
      }
      @Patch('cards/:id') @UseGuards(JwtGuard, OwnerGuard) edit() {}
      @LinkRoute(Card, 'publish') @UseGuards(JwtGuard, RolesGuard) @Roles('admin') publish() {}
    }
    const { offered } = await startGuarded(Adapter, {
      controllers: [Cards, docsController({ canonical: [UseGuards(JwtGuard, OwnerGuard)] })],
      follow: [JwtGuard, RolesGuard, OwnerGuard],
      options: { entityTypes: [Card], load: { card: ({ id }) => new Card(id, new Doc(id)) } },
    });
    const links = (user) => Promise.all(['edit', 'publish', 'about'].map((rel) => offered(rel, as(user), '/cards')));
    expect([await links(ADMIN), await links(WRITER), await links()]).toEqual([
      [[1], ALL, [1]],
      [[2], [], [2]],
      [[], [], []],
    ]);
  });

  test('a link is offered exactly if its route admits the request', async () => {
    const load = guardOf(async (request) => Object.assign(request, { doc: request.doc ?? { id: request.params.id } }));
    const isOdd = guardOf(({ doc }) => of(doc?.id % 2 === 1));
    const keeps = guardOf(({ method, user }) => method !== 'DELETE' || user?.id === 1);
    const pool = [JwtGuard, RolesGuard, AbilityGuard, PolicyGuard, OwnerGuard, load, isOdd, keeps];
    const level = fc.record({
      guards: fc.shuffledSubarray(pool, { maxLength: 2 }),
      signsIn: fc.boolean(),
      marks: fc.subarray([Public(), Roles('admin'), Roles('admin', 'writer'), Policy('delete')], { maxLength: 1 }),
    });
    const decorators = ({ guards, signsIn, marks }) => [UseGuards(...(signsIn ? [JwtGuard] : []), ...guards), ...marks];
    const plans = fc.record({
      global: fc.subarray([JwtGuard, RolesGuard, AbilityGuard]),
      controller: fc.shuffledSubarray([JwtGuard, RolesGuard, AbilityGuard, load, keeps], { maxLength: 2 }),
      routes: fc.record(Object.fromEntries(Object.keys(ROUTES).map((rel) => [rel, level]))),
      user: fc.record({ id: fc.integer({ min: 1, max: 4 }), roles: fc.subarray(['admin', 'writer']) }),
    });
    const seen = new Set();
    const check = async ({ global, controller, routes, user }) => {
      const rels = Object.fromEntries(Object.entries(routes).map(([rel, it]) => [rel, decorators(it)]));
      const { call, errors } = await app({ controller: [UseGuards(...controller)], ...rels }, pool, {
        providers: globally(...global),
      });
      for (const init of [as(user), as()]) {
        const requests = Object.entries(ROUTES).flatMap(([rel, [method, , path]]) =>
          ALL.map((id) => [`${rel} ${id}`, `${method} /docs/${path.replace(':id', id)}`]),
        );
        const answers = await Promise.all(
          [...requests, [undefined, '/docs']].map(async ([link, it]) => ({ link, ...(await call(it, init)) })),
        );
        const admitted = answers.filter(({ status }) => status < 300);
        const expected = admitted.flatMap(({ link }) => link ?? []).sort();
        for (const { body } of admitted) {
          const links = body.flatMap((row) =>
            Object.keys(row._links ? hrefs(row) : {}).map((rel) => `${rel} ${row.id}`),
          );
          expect(links.filter((it) => !it.startsWith('self')).sort()).toEqual(expected);
        }
        seen.add(expected.length);
      }
      expect(errors).toEqual([]);
    };
    await fc.assert(fc.asyncProperty(plans, check), {
      seed: 6570,
      numRuns: Number(process.env.FUZZ_RUNS ?? 20),
      endOnFailure: true,
    });
    expect(seen.size).toBeGreaterThan(4);
  });
});
