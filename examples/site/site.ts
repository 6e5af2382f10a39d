import { createRegistry, defineModule, type Registry } from 'relway';
import { createHandler, type HttpHandler } from 'relway/http';
import { type Account, adminAccess } from './access.js';
import { Comment, Node, Term, User } from './entities.js';
import { demoAccount } from './sign-in.js';
import { stats } from './stats.js';
import { theme } from './theme.js';

const admin = defineModule({ id: 'admin', access: adminAccess });

export function siteRegistry(storage: object, baseUrl: string): Registry {
  return createRegistry({
    entityTypes: [Node, Comment, Term, User],
    modules: [admin, stats, theme],
    defaultHandlers: { storage },
    baseUrl,
  });
}

export function siteHandler(registry: Registry): HttpHandler {
  return createHandler(registry, {
    index: true,
    account: (request) => demoAccount(registry, request),
    html: { siteName: 'Field Notes', explorer: (account: Account) => account?.role === 'admin' },
  });
}
