import { ClassSerializerInterceptor, Controller, Get, Module } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { EntityType } from 'relway';
import { RelwayModule } from 'relway/nest';
import { atMost, race } from '../measure.js';
import { account, declarations, listOf, writtenByHand } from './present.js';

class Post {}
EntityType(declarations.post)(Post);
class User {}
EntityType(declarations.user)(User);

const lists = Array.from({ length: 8 }, () => listOf(50).map((row) => Object.assign(new Post(), row)));

/** Gives a function that sends a request through the whole app, with no socket. */
async function appOf(answer, imports, hasSerializer) {
  class Posts {
    list() {
      return answer(lists[current]);
    }
  }
  let current = 0;
  Get()(Posts.prototype, 'list', Object.getOwnPropertyDescriptor(Posts.prototype, 'list'));
  Controller('posts')(Posts);
  class App {}
  Module({ imports, controllers: [Posts] })(App);
  const app = await NestFactory.create(App, new FastifyAdapter(), { logger: false });
  if (hasSerializer) app.useGlobalInterceptors(new ClassSerializerInterceptor(new Reflector()));
  await app.init();
  return async (at) => {
    current = at;
    return (await app.inject('/posts')).body;
  };
}

export default async function (kind) {
  const hasSerializer = kind === 'serializer';
  const relway = RelwayModule.forRoot({ entityTypes: [Post, User], account: () => account });
  const contenders = {
    'template strings': await appOf((rows) => rows.map(writtenByHand), [], hasSerializer),
    RelwayModule: await appOf((rows) => rows, [relway], hasSerializer),
  };
  const { ratio, ...times } = await race(contenders, [...lists.keys()], (text) => JSON.parse(text));
  return {
    work: `50 rows through a Nest app, ${hasSerializer ? 'with' : 'without'} ClassSerializerInterceptor`,
    ...times,
    checks: [atMost('× the time of template strings', ratio('RelwayModule', 'template strings'), 1.25)],
  };
}
