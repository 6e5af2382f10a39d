// Express with Drizzle rows. The app keeps its own queries and controllers.
import { and, eq, or } from 'drizzle-orm';
import express, { type Request, type RequestHandler, type Response } from 'express';
import { createRegistry, type PresentOptions, pageLinks, present } from 'relway';
import { linkRoutes, type RouteControllers } from 'relway/express';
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

const show: RequestHandler = (_, response) => send(response, response.locals.entity);

const controllers: RouteControllers<RequestHandler> = {
  'entity.user.canonical': show,
  'entity.comment.canonical': show,
  'entity.post.canonical': (_, response) => send(response, response.locals.entity, { nested: { comments: comment } }),
  async 'entity.post.collection'(request, response) {
    const page = Number(request.query.page ?? 1);
    if (!Number.isSafeInteger(page) || page < 1)
      return void response.status(400).json({ error: 'Pages count from 1.' });
    const where = or(eq(posts.status, 'published'), eq(posts.authorId, account(request)?.id ?? 0));
    const offset = (page - 1) * PAGE_SIZE;
    const items = await db.query.posts.findMany({ where, orderBy: posts.id, limit: PAGE_SIZE, offset });
    const total = await db.$count(posts, where);
    const links = pageLinks(request.originalUrl, { page, size: PAGE_SIZE, total });
    await send(response, { items, total }, { type: post, links });
  },
  async 'entity.post.publish'(_, response) {
    // Another process may have published it since the check, so the write names the state that it needs.
    const isDraft = and(eq(posts.id, response.locals.entity.id), eq(posts.status, 'draft'));
    const [row] = await db.update(posts).set({ status: 'published' }).where(isDraft).returning();
    if (!row) return void response.status(409).json({ error: 'The post is no longer a draft.' });
    await send(response, row, { type: post });
  },
  async 'entity.comment.delete'(_, response) {
    await db.delete(comments).where(eq(comments.id, response.locals.entity.id));
    response.sendStatus(204);
  },
};

// The relway set-up.
export const registry = createRegistry({ entityTypes: [user, post, comment] });
export const app = express().use('/api', linkRoutes(registry, controllers, { account, load, complete: true }));

async function send(response: Response, value: unknown, options?: PresentOptions) {
  const context = { ...response.locals.linkOptions, account: account(response.req) };
  const { body, headers } = await present(registry, value, { ...context, ...options });
  response.set(headers).json(body);
}
