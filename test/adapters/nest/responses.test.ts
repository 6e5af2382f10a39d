import { Readable } from 'node:stream';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Header,
  Post as HttpPost,
  Redirect,
  Res,
  SerializeOptions,
  Sse,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR, ExternalContextCreator, Reflector } from '@nestjs/core';
import { map, of } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { EDITOR, hrefs, PLATFORMS, Post, start } from './app.js';

function postsController() {
  @Controller('posts')
  class Posts {
    @Get() list() {
      return { items: [new Post(), Object.assign(new Post(), { id: 2, status: 'live' })], total: 2 };
    }
    @Get('admin') @SerializeOptions({ groups: ['admin'] }) admin() {
      return [new Post()];
    }
    @Get(':id') @Header('link', '</docs>; rel="help"') one() {
      return new Post();
    }
    @HttpPost() create() {
      return of(new Post());
    }
    @HttpPost('own') @Header('location', '/queue/1') own() {
      return new Post();
    }
  }
  return Posts;
}

const envelope = { intercept: (_, next) => next.handle().pipe(map((data) => ({ data }))) };
const serializer = () => new ClassSerializerInterceptor(new Reflector());
const asProvider = { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor };

describe.each(PLATFORMS)('on %s', (_, Adapter) => {
  test('an entity has the links that the account from the guards may follow', async () => {
    const { call } = await start(Adapter, { controllers: [postsController()] });
    const { body, headers } = await call('/posts/1', EDITOR);
    const open = { self: '/posts/1', canonical: '/posts/1', author: '/users/7' };
    expect(hrefs(body)).toEqual({ ...open, publish: '/posts/1/publish' });
    expect(hrefs(body.author).self).toBe('/users/7');
    expect(body.note).toBeUndefined();
    expect(headers.link).toMatch(/^<\/docs>; rel="help", .*<\/posts\/1\/publish>/);
    expect(headers.location).toBeUndefined();
    expect(hrefs((await call('/posts/1')).body)).toEqual(open);
  });

  test('the account may be any of the request, and a promise', async () => {
    const options = { account: async (request) => request.query.as };
    const { call } = await start(Adapter, { controllers: [postsController()], options });
    expect(hrefs((await call('/posts/1?as=editor')).body)).toHaveProperty('publish');
    expect(hrefs((await call('/posts/1', EDITOR)).body)).not.toHaveProperty('publish');
  });

  test('a 201 gets a Location unless it has one', async () => {
    const { call } = await start(Adapter, { controllers: [postsController()] });
    expect(await call('POST /posts')).toMatchObject({ status: 201, headers: { location: '/posts/1' } });
    expect((await call('POST /posts/own')).headers.location).toBe('/queue/1');
  });

  test.each([
    ['in main.ts', () => ({ setUp: (app) => app.useGlobalInterceptors(serializer()) })],
    ['as a provider', () => ({ providers: [asProvider] })],
    ['in an earlier module', () => ({ imports: [{ module: class Early {}, providers: [asProvider] }] })],
    ['on the controller', (Posts) => UseInterceptors(ClassSerializerInterceptor)(Posts) && {}],
    ['twice', (Posts) => UseInterceptors(ClassSerializerInterceptor)(Posts) && { providers: [asProvider] }],
  ])('what a serializer registered %s hides stays hidden, and still decides the links', async (_, register) => {
    const Posts = postsController();
    const { call } = await start(Adapter, { controllers: [Posts], ...register(Posts) });
    const { body, text } = await call('/posts', EDITOR);
    expect(text).not.toMatch(/secret|status|email/);
    expect(body.items.map((it) => hrefs(it).publish)).toEqual(['/posts/1/publish', undefined]);
    const [{ author }] = (await call('/posts/admin')).body;
    expect([author.email, hrefs(author).self]).toEqual(['editor@example.com', '/users/7']);
  });

  test.each([
    ['inside', () => [serializer(), envelope]],
    ['around', () => [envelope, serializer()]],
  ])("the app's own envelope may be %s the serializer", async (_, interceptors) => {
    const setUp = (app) => app.useGlobalInterceptors(...interceptors());
    const { call } = await start(Adapter, { controllers: [postsController()], setUp });
    const { body, text, headers } = await call('POST /posts', EDITOR);
    expect([hrefs(body.data).publish, headers.location]).toEqual(['/posts/1/publish', '/posts/1']);
    expect(text).not.toContain('secret');
  });

  test('all that is no JSON with an entity in it is sent as it is without the module', async () => {
    @Controller()
    class Other {
      @Get('text') text() {
        return 'Hello';
      }
      @Get('nothing') nothing() {}
      @Get('date') date() {
        return new Date(0);
      }
      @Get('data') data() {
        return { map: new Map([[1, 2]]), list: [null] };
      }
      @Get('bytes') bytes() {
        return Buffer.from('abc');
      }
      @Get('file') file() {
        return new StreamableFile(Readable.from(['a', 'b']));
      }
      @Get('own') own(@Res() response) {
        response.send(new Post());
        return new Post();
      }
      @Get('moved') @Redirect('/text') moved() {
        return new Post();
      }
      @Sse('events') events() {
        return of({ data: new Post() });
      }
    }
    const answers = async (more) => {
      const { call } = await start(Adapter, { controllers: [Other], ...more });
      const paths = 'text nothing date data bytes file own moved events'.split(' ');
      const responses = await Promise.all(paths.map((path) => call(`/${path}`)));
      return responses.map(({ status, text, headers: { date, ...headers } }) => ({ status, text, headers }));
    };
    const withModule = await answers({ options: { account: () => expect.unreachable() } });
    expect(withModule.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200, 200, 200, 302, 200]);
    expect(withModule).toEqual(await answers({ relway: { module: class None {} } }));
  });

  test('a handler that passes the response through gets links', async () => {
    @Controller()
    class Own {
      @Get() one(@Res({ passthrough: true }) response) {
        response.status(201);
        return new Post();
      }
    }
    const { call } = await start(Adapter, { controllers: [Own] });
    expect((await call('/')).headers.location).toBe('/posts/1');
  });

  test('a context that is not HTTP is left alone', async () => {
    const { app } = await start(Adapter, {});
    const post = new Post();
    const resolver = new (class Resolver {
      find() {
        return post;
      }
    })();
    const rest = [undefined, undefined, undefined, undefined, undefined, 'graphql'];
    expect(await app.get(ExternalContextCreator).create(resolver, resolver.find, 'find', ...rest)()).toBe(post);
  });
});
