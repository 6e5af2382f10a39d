// Hono with Mongoose documents. The app keeps its own models and controllers.
import { type Context, type Handler, Hono } from 'hono';
import { createRegistry, type PresentOptions, pageLinks, present } from 'relway';
import { linkRoutes, type RouteControllers } from 'relway/hono';
import { book, user } from './entities.js';
import { Book, books, User, users } from './models.js';

const LIMIT = 2;

const account = (c: Context) => users.find(({ token }) => c.req.header('authorization') === `Bearer ${token}`);

// With a server: book: (where) => Book.findOne(where).populate('owner')
const load = {
  user: ({ _id }: { _id: string }) => users.find(({ id }) => id === _id),
  book: ({ _id }: { _id: string }) => books.find(({ id }) => id === _id),
};

const controllers: RouteControllers<Handler> = {
  'entity.user.canonical': (c) => send(c, c.get('entity')),
  'entity.book.canonical': (c) => send(c, c.get('entity')),
  // With a server and several processes, write on a condition, and answer 409 if this finds nothing:
  // Book.findOneAndUpdate({ _id, status: 'available' }, { status: 'lent' }, { new: true })
  'entity.book.borrow': (c) => send(c, c.get('entity').set({ status: 'lent' })),
  'entity.book.collection'(c) {
    const offset = Number(c.req.query('offset') ?? 0);
    if (!Number.isSafeInteger(offset) || offset < 0) return c.json({ error: 'An offset counts from 0.' }, 400);
    const links = pageLinks(c.req.url, { offset, limit: LIMIT, total: books.length });
    return send(c, books.slice(offset, offset + LIMIT), { links });
  },
};

// The relway set-up.
const typeOf = (value: object) => [User, Book].find((Model) => value instanceof Model)?.modelName;
export const registry = createRegistry({ entityTypes: [user, book], typeOf });
export const app = new Hono().use(linkRoutes(registry, controllers, { account, load, complete: true }));

async function send(c: Context, value: unknown, options?: PresentOptions): Promise<Response> {
  const { body, headers } = await present(registry, value, { ...c.var.linkOptions, account: account(c), ...options });
  return c.json(body, 200, headers);
}
