// Links that people keep: a password reset that works once, a link to unsubscribe, and a path that was renamed.
import { randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import express from 'express';
import { createRegistry, EntityType, Link } from 'relway';
import { appLinks } from 'relway/express';

const access = ({ operation }: { operation: string }) => operation === 'view';

@EntityType({ id: 'user', idType: 'integer', handlers: { access } })
@Link('canonical', '/people/{user}', { formerly: ['/users/{user}'] })
@Link('reset', '/people/{user}/reset', { methods: ['GET', 'POST'], signed: { boundTo: ['passwordHash'] } })
@Link('unsubscribe', '/people/{user}/unsubscribe', { methods: ['GET', 'POST'], signed: true })
class User {
  passwordHash: string | null = null;
  isSubscribed = true;

  constructor(
    readonly id: number,
    readonly email: string,
  ) {}
}

async function hash(password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex');
  return `${salt}:${((await promisify(scrypt)(password, salt, 32)) as Buffer).toString('hex')}`;
}

/** A form with no action posts to the page's own URL, signature and all. */
const form = (controls: string) => `<!doctype html><title>Your account</title><form method="post">${controls}</form>`;

export interface Settings {
  /** Never the request's Host header, which its sender chooses. */
  readonly baseUrl: string;
  readonly signingKey: string | Uint8Array;
  sendMail(to: string, text: string): void;
}

export function createApp({ baseUrl, signingKey, sendMail }: Settings) {
  const users = [new User(1, 'one@example.com'), new User(2, 'two@example.com')];
  const registry = createRegistry({ entityTypes: [User], baseUrl, signingKeys: [signingKey] });
  const load = { user: ({ id }: { id: number }) => users.find((user) => user.id === id) };
  const { guard } = appLinks(registry, { account: () => undefined, load });
  const app = express().use(express.urlencoded());

  // The guard answers the former path with a redirect.
  app.get(['/people/:id', '/users/:id'], guard(User, 'canonical'), (_, response) => {
    const { id, isSubscribed } = response.locals.entity as User;
    response.json({ id, isSubscribed });
  });

  app.post('/forgot', async (request, response) => {
    const user = users.find(({ email }) => email === request.body?.email);
    if (user) sendMail(user.email, await registry.signedUrl(user, 'reset', { expiresIn: 3600, absolute: true }));
    response.sendStatus(202);
  });

  // Mail scanners open links, so a GET only shows a form.
  app
    .route('/people/:id/reset')
    .all(guard(User, 'reset'))
    .get((_, response) => {
      response.send(form('<label>New password <input type="password" name="password"></label><button>Save</button>'));
    })
    .post(async (request, response) => {
      const password: unknown = request.body?.password;
      if (typeof password !== 'string' || password.length < 8)
        return void response.status(422).send('Choose a password of 8 characters or more.');
      // The link is bound to the hash, so this write ends it.
      response.locals.entity.passwordHash = await hash(password);
      response.send('Your password has been changed.');
    });

  app
    .route('/people/:id/unsubscribe')
    .all(guard(User, 'unsubscribe'))
    .get((_, response) => void response.send(form('<button>Unsubscribe</button>')))
    .post((_, response) => {
      response.locals.entity.isSubscribed = false;
      response.send('You will get no more newsletters.');
    });

  async function sendNewsletter(): Promise<void> {
    for (const user of users.filter(({ isSubscribed }) => isSubscribed))
      sendMail(user.email, await registry.signedUrl(user, 'unsubscribe', { expiresIn: Infinity, absolute: true }));
  }

  return { app, sendNewsletter };
}
