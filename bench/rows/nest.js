import assert from 'node:assert/strict';
import { createSecretKey, randomBytes } from 'node:crypto';
import { ClassSerializerInterceptor, Controller, Delete, Get, Module, Patch, SetMetadata } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import jwt from 'jsonwebtoken';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { EntityType } from 'relway';
import { LinkOf, RelwayModule } from 'relway/nest';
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

class Note {}
EntityType({ id: 'note', idType: 'integer' })(Note);

/** An app that gives each row the links of three routes, all behind these guards. */
async function guardedApp(guards, headers) {
  const notes = lists.map((rows) => rows.map((row) => Object.assign(new Note(), row)));
  class Notes {
    list() {
      return notes[current];
    }
    one() {}
    update() {}
    remove() {}
  }
  let current = 0;
  const routes = {
    list: [Get()],
    one: [Get(':id'), LinkOf(Note, 'canonical')],
    update: [Patch(':id'), LinkOf(Note, 'edit'), SetMetadata('roles', ['editor'])],
    remove: [Delete(':id'), LinkOf(Note, 'delete'), SetMetadata('roles', ['editor'])],
  };
  for (const [name, decorators] of Object.entries(routes))
    Reflect.decorate(decorators, Notes.prototype, name, Object.getOwnPropertyDescriptor(Notes.prototype, name));
  Controller('notes')(Notes);
  class App {}
  Module({ imports: [RelwayModule.forRoot({ guards: { follow: guards } })], controllers: [Notes] })(App);
  const app = await NestFactory.create(App, new FastifyAdapter(), { logger: false });
  await app.useGlobalGuards(...guards).init();
  return async (at) => {
    current = at;
    return (await app.inject({ url: '/notes', headers })).body;
  };
}

async function raceGuards() {
  const [user, key, reflector] = [{ id: 1, roles: ['editor'] }, createSecretKey(randomBytes(32)), new Reflector()];
  const headers = { authorization: `Bearer ${jwt.sign(user, key)}` };
  const sessions = new Map([[headers.authorization, user]]);
  const signIn = (context) => {
    const request = context.switchToHttp().getRequest();
    request.user = sessions.get(request.headers.authorization);
    return request.user !== undefined;
  };
  const roles = {
    canActivate(context) {
      const needed = reflector.getAllAndOverride('roles', [context.getHandler(), context.getClass()]);
      return !needed || needed.some((role) => context.switchToHttp().getRequest().user.roles.includes(role));
    },
  };
  class JwtStrategy extends PassportStrategy(Strategy, 'jwt') {
    validate(payload) {
      return payload;
    }
  }
  new JwtStrategy({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: key });
  const contenders = {
    'no guards': await guardedApp([], headers),
    'sign-in': await guardedApp([{ canActivate: signIn }, roles], headers),
    'async sign-in': await guardedApp([{ canActivate: async (context) => signIn(context) }, roles], headers),
    'Passport JWT': await guardedApp([new (AuthGuard('jwt'))(), roles], headers),
  };
  assert.ok(JSON.parse(await contenders['no guards'](0)).every(({ _links }) => _links.edit));
  const { ratio, ...times } = await race(contenders, [...lists.keys()], (text) => JSON.parse(text));
  const check = (name) => atMost(`× the time with no guards, with ${name}`, ratio(name, 'no guards'), 1.2);
  return {
    work: '50 rows with the links of three routes, behind a sign-in and a roles guard',
    ...times,
    checks: Object.keys(contenders).slice(1).map(check),
  };
}

export default async function (kind) {
  if (kind === 'guards') return raceGuards();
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
