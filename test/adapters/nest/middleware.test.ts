import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { LinkRoute, REGISTRY, RelwayController, RelwayModule } from 'relway/nest';
import { describe, expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { PLATFORMS, Post, User } from './app.js';

const FACTORIES = Object.entries({
  NestFactory: (Root, adapter) => NestFactory.create(Root, adapter, { logger: false, abortOnError: false }),
  'a testing module': async (Root, adapter) =>
    (await Test.createTestingModule({ imports: [Root] }).compile()).createNestApplication(adapter, { logger: false }),
});

const refuse = (_request, response) => response.writeHead(401).end();

describe.each(
  PLATFORMS.flatMap(([platform, Adapter]) => FACTORIES.map(([name, create]) => [platform, name, Adapter, create])),
)('on %s, from %s', (_platform, _factory, Adapter, create) => {
  /** The classes are new each time, as start-up leaves the paths on them. */
  async function statusesWith(configure) {
    @Controller('posts')
    class Posts {
      @LinkRoute(Post, 'publish') publish() {}
    }
    @RelwayController()
    class BuiltIn {}
    @Module({ controllers: [BuiltIn] })
    class Last {}
    const relway = RelwayModule.forRoot({ entityTypes: [Post, User], account: () => 'editor' });
    @Module({ imports: [relway, Last], controllers: [Posts] })
    class Root {
      configure(consumer) {
        configure(consumer.apply(refuse), { Posts, BuiltIn });
      }
    }
    const app = await create(Root, new Adapter());
    onTestFinished(() => app.close());
    await app.setGlobalPrefix('api').listen(0, '127.0.0.1');
    await app.get(REGISTRY).storage(Post).save(new Post());
    const call = clientOf(await app.getUrl());
    return [(await call('POST /api/posts/1/publish')).status, (await call('/api/posts/1')).status];
  }

  test("the root module's middleware for a controller runs before its @LinkRoute", async () => {
    expect(await statusesWith((it, { Posts }) => it.forRoutes(Posts))).toEqual([401, 200]);
  });

  test('and before the routes of a @RelwayController', async () => {
    expect((await statusesWith((it, { BuiltIn }) => it.forRoutes(BuiltIn)))[1]).toBe(401);
  });
});
