import { once } from 'node:events';
import { get } from 'node:http';
import { json } from 'node:stream/consumers';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { Exclude, Expose } from 'class-transformer';
import { EntityType, Field, Handler, Link, LinkTo, MemoryStorage } from 'relway';
import { RelwayModule } from 'relway/nest';
import { onTestFinished } from 'vitest';
import { clientOf } from '../../support/client.js';

export const PLATFORMS = Object.entries({ Express: ExpressAdapter, Fastify: FastifyAdapter });

@EntityType({ id: 'user', idType: 'integer', handlers: { access: { access: () => true } } })
@Link('canonical', '/users/{user}')
export class User {
  id = 7;
  @Exclude() password = 'secret';
  @Expose({ groups: ['admin'] }) email = 'editor@example.com';
}

@EntityType({ id: 'post', idType: 'integer', handlers: { storage: MemoryStorage } })
@Link('canonical', '/posts/{post}')
@Link('publish', '/posts/{post}/publish', { methods: ['POST'], when: { status: 'draft' } })
@LinkTo('author', 'user')
@Handler('access', { access: ({ operation, account }) => operation === 'view' || account === 'editor' })
export class Post {
  id = 1;
  @Field({ type: 'string' }) @Exclude() status = 'draft';
  @Field({ type: 'string', hidden: true }) note = 'secret';
  author = new User();
}

export class SignIn {
  canActivate(context) {
    if (context.getType() !== 'http') return true;
    const request = context.switchToHttp().getRequest();
    request.user = request.headers['x-user'];
    return true;
  }
}

export const EDITOR = { headers: { 'x-user': 'editor' } };

export const hrefs = ({ _links: { curies, ...links } }) =>
  Object.fromEntries(Object.entries(links).map(([rel, { href }]) => [rel.replace(/.*[:/]/, ''), href]));

/** Starts an app on loopback. `setUp` does what a `main.ts` would. */
export async function start(
  Adapter,
  { options = {}, relway, imports = [], guards = [new SignIn()], setUp, ...metadata },
) {
  const root = relway ?? RelwayModule.forRoot({ entityTypes: [Post, User], ...options });
  const module = await Test.createTestingModule({ ...metadata, imports: [...imports, root] }).compile();
  const [warnings, errors] = [[], []];
  const logger = {
    log() {},
    error: (line) => errors.push(line),
    warn: (line, context) => context === 'RelwayModule' && warnings.push(line),
  };
  const app = module.createNestApplication(new Adapter(), { logger });
  onTestFinished(() => app.close());
  app.useGlobalGuards(...guards);
  await setUp?.(app);
  await app.listen(0, '127.0.0.1');
  const origin = await app.getUrl();
  // `fetch` sends no Host of the caller's.
  const getAt = async (host, path) => {
    const [response] = await once(get(origin + path, { headers: { host }, agent: false }), 'response');
    return { status: response.statusCode, location: response.headers.location, body: await json(response) };
  };
  return { app, warnings, errors, call: clientOf(origin), getAt };
}
