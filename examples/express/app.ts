// Express with Drizzle rows. The app keeps its own routes and queries.
import { and, eq, or } from 'drizzle-orm';
import express, { type Request, type RequestHandler } from 'express';
import { createRegistry, pageLinks } from 'relway';
import { appLinks } from 'relway/express';
import { comments, db, posts, users } from './database.js';
import { comment, post, user } from './entities.js';

const PAGE_SIZE = 2;

function account(request: Request) {
  const token = request.get('authorization')?.replace('Bearer ', '') ?? '';
  return db.select().from(users).where(eq(users.token, token)).get();
}

const load = {
  user: ({ id }: { id: number }) => db.query.users.findFirst({ where: eq(users.id, id) }),
  comment: ({ id }: { id: number }) => db.query.comments.findFirst({ where: eq(comments.id, id) }),
  post: ({ id }: { id: number }) =>
    db.query.posts.findFirst({ where: eq(posts.id, id), with: { author: true, comments: true } }),
};

export const registry = createRegistry({ entityTypes: [user, post, comment], baseUrl: '/api', showMethods: true });
const { guard, send } = appLinks(registry, { account, load });

const api = express.Router();
const show: RequestHandler = (request, response) => send(request, response, response.locals.entity);

api.get('/users/:id', guard(user, 'canonical'), show);
api.get('/comments/:id', guard(comment, 'canonical'), show);

api.get('/posts/:id', guard(post, 'canonical'), (request, response) =>
  send(request, response, response.locals.entity, { nested: { comments: comment } }),
);

api.get('/posts', guard(post, 'collection'), async (request, response) => {
  const page = Number(request.query.page ?? 1);
  if (!Number.isSafeInteger(page) || page < 1) return void response.status(400).json({ error: 'Pages count from 1.' });
  const where = or(eq(posts.status, 'published'), eq(posts.authorId, account(request)?.id ?? 0));
  const offset = (page - 1) * PAGE_SIZE;
  const items = await db.query.posts.findMany({ where, orderBy: posts.id, limit: PAGE_SIZE, offset });
  const total = await db.$count(posts, where);
  const links = pageLinks(request.originalUrl, { page, size: PAGE_SIZE, total });
  await send(request, response, { items, total }, { type: post, links });
});

api.post('/posts/:id/publish', guard(post, 'publish'), async (request, response) => {
  // Another process may have published it since the check, so the write names the state that it needs.
  const isDraft = and(eq(posts.id, response.locals.entity.id), eq(posts.status, 'draft'));
  const [row] = await db.update(posts).set({ status: 'published' }).where(isDraft).returning();
  if (!row) return void response.status(409).json({ error: 'The post is no longer a draft.' });
  await send(request, response, row, { type: post });
});

api.delete('/comments/:id', guard(comment, 'delete'), async (_, response) => {
  await db.delete(comments).where(eq(comments.id, response.locals.entity.id));
  response.sendStatus(204);
});

export const app = express().use('/api', api);
