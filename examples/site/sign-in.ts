// DEMO ONLY. It believes whoever says "admin". Put your real authentication in its place.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Registry } from 'relway';
import type { HandlerRequest } from 'relway/http';
import type { Account } from './access.js';
import { User } from './entities.js';

const USER_IDS = new Map([
  ['admin', 1],
  ['author', 2],
]);

/** Reads `Authorization: Bearer admin` or the cookie `demo_user=admin`; likewise for `author`. */
export async function demoAccount(registry: Registry, { headers }: HandlerRequest): Promise<Account> {
  const bearer = /^Bearer (\w+)$/.exec(headers.get('authorization') ?? '');
  const id = USER_IDS.get((bearer ?? /\bdemo_user=(\w+)/.exec(headers.get('cookie') ?? ''))?.[1] ?? '');
  const user = id === undefined ? undefined : await registry.storage(User).load(id);
  return user && { id: id as number, name: user.name, role: user.role };
}

/** Serves `POST /demo-sign-in/<name>`, and gives whether the request was for it. */
export function demoSignIn(request: IncomingMessage, response: ServerResponse): boolean {
  const name = /^\/demo-sign-in\/(admin|author|guest)$/.exec(request.url ?? '')?.[1];
  if (!name || request.method !== 'POST') return false;
  response
    .writeHead(303, { location: '/node', 'set-cookie': `demo_user=${name}; Path=/; HttpOnly; SameSite=Lax` })
    .end();
  return true;
}
