// Hono with Mongoose documents. The app keeps its own routes and models.
import { type Context, type Env, Hono } from 'hono';
import { createRegistry, pageLinks } from 'relway';
import { appLinks } from 'relway/hono';
import { book, user } from './entities.js';
import { Book, type BookDocument, books, User, users } from './models.js';

const LIMIT = 2;

const account = (c: Context<Env>) => users.find(({ token }) => c.req.header('authorization') === `Bearer ${token}`);

// With a server: book: (where) => Book.findOne(where).populate('owner')
const load = {
  user: ({ _id }: { _id: string }) => users.find(({ id }) => id === _id),
  book: ({ _id }: { _id: string }) => books.find(({ id }) => id === _id),
};

const typeOf = (value: object) => [User, Book].find((Model) => value instanceof Model)?.modelName;
export const registry = createRegistry({ entityTypes: [user, book], typeOf, showMethods: true });
const { guard, send } = appLinks(registry, { account, load });

export const app = new Hono();

app.get('/users/:id', guard(user, 'canonical'), (c) => send(c, c.var.entity));
app.get('/books/:id', guard(book, 'canonical'), (c) => send(c, c.var.entity));

// With a server and several processes, write on a condition, and answer 409 if this finds nothing:
// Book.findOneAndUpdate({ _id, status: 'available' }, { status: 'lent' }, { new: true })
app.post('/books/:id/loan', guard(book, 'borrow'), (c) =>
  send(c, (c.var.entity as BookDocument).set({ status: 'lent' })),
);

app.get('/books', guard(book, 'collection'), async (c) => {
  const offset = Number(c.req.query('offset') ?? 0);
  if (!Number.isSafeInteger(offset) || offset < 0) return c.json({ error: 'An offset counts from 0.' }, 400);
  const links = pageLinks(c.req.url, { offset, limit: LIMIT, total: books.length });
  return send(c, books.slice(offset, offset + LIMIT), { links });
});
