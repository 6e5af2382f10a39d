// Fastify with its own routes and schemas, on Prisma and CASL. `guard` checks a route, and `send` adds the links.
import type { MongoAbility } from '@casl/ability';
import swagger from '@fastify/swagger';
import Fastify, { type FastifyRequest } from 'fastify';
import { addLinks, linksSchema } from 'relway/openapi';
import { abilityOf } from './abilities.js';
import { db } from './database.js';
import type { Post, User } from './generated/client.js';
import { guard, registry, send } from './links.js';

declare module 'fastify' {
  interface FastifyRequest {
    user: User | null;
    ability: MongoAbility;
  }
}

export const app = Fastify();
await app.register(swagger, { openapi: { info: { title: 'Posts', version: '1.0.0' } } });

app.addHook('onRequest', async (request) => {
  const token = /^Bearer (.+)/.exec(request.headers.authorization ?? '')?.[1];
  request.user = token ? await db.user.findUnique({ where: { token } }) : null;
  request.ability = abilityOf(request.user);
});

const _links = linksSchema(registry, 'post');
const title = { type: 'string', minLength: 1, pattern: '^[^\\x00]*$' };
const createdAt = { type: 'string', format: 'date-time' };
app.addSchema({
  $id: 'Post',
  type: 'object',
  properties: { id: { type: 'integer' }, title, published: { type: 'boolean' }, createdAt, _links },
});
const one = { $ref: 'Post#' };
const list = { type: 'object', properties: { items: { type: 'array', items: one }, _links } };
const body = { type: 'object', properties: { title }, required: ['title'] };
type Titled = { Body: { title: string } };

const route = (rel: string, schema: object) => ({ preHandler: guard('post', rel), schema });
const update = ({ entity }: FastifyRequest, data: Partial<Post>) =>
  db.post.update({ where: { id: (entity as Post).id }, data });

app.get('/posts', route('collection', { response: { 200: list } }), async (request, reply) => {
  const items = await db.post.findMany({ where: { published: true }, orderBy: { id: 'desc' }, take: 20 });
  return send(request, reply, { items }, { type: 'post', listRels: ['create'] });
});

app.post<Titled>('/posts', route('create', { body, response: { 201: one } }), async (request, reply) => {
  const post = await db.post.create({ data: { title: request.body.title, authorId: (request.user as User).id } });
  return send(request, reply.code(201), post, { type: 'post' });
});

app.get('/posts/:id', route('canonical', { response: { 200: one } }), (request, reply) =>
  send(request, reply, request.entity),
);

app.patch<Titled>('/posts/:id', route('edit', { body, response: { 200: one } }), async (request, reply) =>
  send(request, reply, await update(request, { title: request.body.title }), { type: 'post' }),
);

app.post('/posts/:id/publish', route('publish', { response: { 200: one } }), async (request, reply) =>
  send(request, reply, await update(request, { published: true }), { type: 'post' }),
);

app.get('/openapi.json', { schema: { hide: true } }, async () => addLinks(app.swagger(), registry));
