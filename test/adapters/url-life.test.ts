// What Fastify's route options and Hono's responses add to signed, renamed and deprecated links.
import Fastify from 'fastify';
import { Hono } from 'hono';
import { createRegistry, defineEntityType } from 'relway';
import { linkRoutes } from 'relway/fastify';
import { appLinks, linkRoutes as honoRoutes } from 'relway/hono';
import { expect, test } from 'vitest';

const DOC = { id: 1, slug: 'hello' };
const load = { doc: ({ id, slug }) => (id === DOC.id || slug === DOC.slug ? DOC : undefined) };

function registryWith(links) {
  const handlers = { access: ({ account }) => account === 'ann' };
  const doc = defineEntityType({ id: 'doc', idType: 'integer', fields: { slug: { type: 'string' } }, handlers, links });
  return createRegistry({ entityTypes: [doc], signingKeys: ['k'.repeat(32)] });
}

test("a former URL gets the hooks of Fastify's route options, and not their schema", async () => {
  const registry = registryWith({ canonical: { template: '/docs/{doc}', formerly: ['/papers/{id}', '/docs/{slug}'] } });
  const seen = [];
  const canonical = {
    schema: { params: { type: 'object', required: ['doc'], properties: { doc: { type: 'integer' } } } },
    async preHandler(request) {
      request.user = request.headers['x-user'];
      seen.push(request.params.doc);
    },
    handler: ({ entity }) => entity,
  };
  const options = { account: ({ user }) => user, load };
  const app = Fastify().register(linkRoutes(registry, { 'entity.doc.canonical': canonical }, options), {
    prefix: '/api',
  });
  const ask = async (path, user) => {
    const { statusCode, headers } = await app.inject({ url: `/api${path}`, headers: { 'x-user': user } });
    return headers.location ?? statusCode;
  };
  expect([await ask('/papers/1', 'ann'), seen[0]]).toEqual(['/api/docs/1', '1']);
  const answers = [await ask('/docs/hello', 'ann'), await ask('/docs/hello', 'bob'), await ask('/docs/1', 'ann')];
  expect(answers).toEqual(['/api/docs/1', 404, 200]);
});

test.each(['linkRoutes', 'guard'])("under %s, a Hono handler's own Response gets the link's headers", async (host) => {
  const deprecated = { since: '2024-01-01', href: '/notes' };
  const registry = registryWith({ share: { template: '/docs/{doc}/share', signed: true, deprecated } });
  const handler = () => new Response('', { headers: { 'cache-control': 'public', link: '</a>; rel="next"' } });
  const app =
    host === 'guard'
      ? new Hono().get('/docs/:id/share', appLinks(registry).guard('doc', 'share'), handler)
      : new Hono().use(honoRoutes(registry, { 'entity.doc.share': handler }));
  const { headers } = await app.request(await registry.signedUrl('doc', 'share', { entity: DOC, expiresIn: 60 }));
  expect(Object.fromEntries(headers)).toMatchObject({
    'cache-control': 'private, no-store',
    'referrer-policy': 'no-referrer',
    link: '</a>; rel="next", </notes>; rel="deprecation"',
  });
});
