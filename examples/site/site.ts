import { createRegistry, defineModule, type Registry } from 'relway';
import { type CacheOptions, createHandler, type HttpHandler } from 'relway/http';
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

/** With the address of a Varnish that has the VCL of docs/built-in/caching.md, it keeps what anonymous readers see. */
const varnishCache = (url: string): CacheOptions => ({
  maxAge: 86_400,
  header: 'xkey',
  purge: (tags) => fetch(url, { method: 'PURGE', headers: { xkey: tags.join(' ') } }),
});

export function siteHandler(registry: Registry, varnishUrl?: string): HttpHandler {
  return createHandler(registry, {
    index: true,
    cache: varnishUrl ? varnishCache(varnishUrl) : undefined,
    account: (request) => demoAccount(registry, request),
    html: { siteName: 'Field Notes', explorer: (account: Account) => account?.role === 'admin' },
  });
}
