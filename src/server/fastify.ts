import type { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { RelwayError } from '../core/base/error.js';
import { stripPrefix } from '../core/routing/base-url.js';
import { CUMULATIVE_HEADERS, type Outgoing } from '../request/message.js';
import { mountIn, originForm } from '../request/request-url.js';
import { SERVICE, type Service } from './api/service.js';
import type { HttpHandler } from './handler.js';
import { NodeRequest } from './node-request.js';
import { dispatcher } from './pipeline.js';
import { PRIVATE, underAppPolicy } from './response-headers.js';
import { globalRoots, servedRoots } from './served-roots.js';

const passThrough = (body: string) => body;

export function sendToFastify(reply: FastifyReply, outgoing: Outgoing): void {
  const { status, headers, body } = underAppPolicy(outgoing, reply.getHeader('cache-control'));
  for (const name in headers) {
    // Fastify adds to Set-Cookie by itself.
    const earlier = name !== 'set-cookie' && CUMULATIVE_HEADERS.includes(name) && reply.getHeader(name);
    reply.header(name, earlier ? [earlier, headers[name]].flat().join(', ') : headers[name]);
  }
  // With a serializer, Fastify leaves the content type as it is.
  reply.code(status).serializer(passThrough).send(body);
}

/** The URLs to register. Fastify prefers the app's own routes to these wildcards, and the app can still register `/*`. */
function urlsOf(service: Service, mount: string, roots: readonly string[]): Set<string> {
  const { path: base } = service.core.router.base;
  const below = (stripPrefix(base, mount) ?? base).replace(/^\/$/, '');
  // A proxy may have taken the base path off.
  const starts = service.options.trustProxy || stripPrefix(base, mount) === undefined ? [below, ''] : [below];
  const urls = starts.flatMap((start) =>
    roots.flatMap((root) => (start && root === '/' ? [start, `${start}/`] : start + root)),
  );
  return new Set(urls.map((url) => decodeURI(url).replaceAll(':', '::')));
}

/** The body of the `relwayFastify` plugin. */
export async function serveOnFastify(app: FastifyInstance, options: { readonly handler: HttpHandler }): Promise<void> {
  const service = (options.handler as { [SERVICE]?: Service } | undefined)?.[SERVICE];
  if (!service) throw new RelwayError('INVALID_OPTION', 'relwayFastify needs { handler: createHandler(registry) }.');
  const dispatch = dispatcher(service);
  const mount = app.prefix.replace(/\/$/, '');

  // These parsers hold for this plugin's routes alone. The pipeline reads a body itself, after the access check.
  app.removeAllContentTypeParsers();
  const streams = new WeakMap<FastifyRequest, Readable>();
  app.addContentTypeParser('*', (request, stream, done) => done(null, void streams.set(request, stream)));

  // This runs after the app's own hooks, and so sees the cookies that those set last, as @fastify/cookie does.
  const tagHeader = service.options.cache?.header;
  if (tagHeader) {
    app.addHook('onSend', (_request, reply, _payload, done) => {
      if (reply.hasHeader(tagHeader) && reply.hasHeader('set-cookie'))
        reply.header('cache-control', PRIVATE).removeHeader(tagHeader);
      done();
    });
  }

  function handler(request: FastifyRequest, reply: FastifyReply): void {
    const url = originForm(request.url);
    const pending = dispatch(new NodeRequest(request, url, mountIn(url, mount), streams.get(request) ?? request.raw));
    if (!pending) reply.callNotFound();
    else
      pending
        .then((outgoing) => (outgoing ? sendToFastify(reply, outgoing) : reply.callNotFound()))
        .catch((error) => reply.send(error));
  }

  const { ignoreTrailingSlash, routerOptions } = app.initialConfig;
  const ignoresSlash = routerOptions?.ignoreTrailingSlash || ignoreTrailingSlash;
  const register = (roots: readonly string[], methods: readonly string[]) => {
    for (const url of urlsOf(service, mount, roots)) {
      const free = (form: string) => methods.filter((it) => !app.hasRoute({ method: it, url: form }));
      const add = (method: string[], prefixTrailingSlash: 'slash' | 'no-slash') =>
        method.length > 0 && app.route({ method, url, handler, exposeHeadRoute: false, prefixTrailingSlash });
      // Under a prefix, the root is two routes, and the app may have either.
      const isRoot = url === '/' && mount !== '';
      if (isRoot) add(free(mount), 'no-slash');
      if (!isRoot || !ignoresSlash) add(free(mount + url), 'slash');
    }
  };
  register(servedRoots(service), ['HEAD', 'GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);
  register(globalRoots(service), ['HEAD', 'GET', 'OPTIONS']);
}
