import { expect, test } from 'vitest';
import { configOf, createProject, tsconfig } from '../support/project.js';
import { expectMarkedErrors } from './marked-errors.js';

const CALLS = `import registry from './relway.config.js';
declare const [anyType, anyRel, entity]: [string, string, object];
registry.url('post', 'edit-form', { params: { post: 1 } });
registry.url('post', 'canonical', { entity });
registry.url('post', 'collection');
registry.url('post', 'collection', { params: { page: 2 }, query: { a: 1 } });
registry.url('post', 'search', { entity, params: { term: 'x' } });
registry.url(entity);
registry.url(entity, 'edit-form');
registry.url(anyType, anyRel);
registry.links('post');
registry.url('pots', 'collection'); // error
registry.links('pots'); // error
registry.url('tag', 'edit-form', { params: { tag: 1 } }); // error
registry.url(entity, 'edit-from'); // error
registry.url('post'); // error
registry.url('post', 'edit-form'); // error
registry.url('post', 'edit-form', { params: { id: 1 } }); // error
registry.url('post', 'search', { entity }); // error
`;

test('with the declaration file a wrong type, rel or parameter does not compile, and without it any string does', async () => {
  const post =
    "links: { 'edit-form': '/p/{post}/edit', collection: '/p{?page}', search: { template: '/p/{post}/s/{term}', params: { term: null } } }";
  const project = createProject({ 'tsconfig.json': tsconfig(), 'relway.config.ts': configOf({ post, tag: '' }) });
  await expectMarkedErrors(project, CALLS.replaceAll('// error', ''));
  await project.relway('build');
  await expectMarkedErrors(project, CALLS);
});

test('a handle checks rels, parameters, rows and operations of defineEntityType with no build step', async () => {
  await expectMarkedErrors(
    createProject({ 'tsconfig.json': tsconfig({ declaration: true }) }),
    `import { createRegistry, defineEntityType, type TypeHandle } from 'relway';
export const post = defineEntityType({
  id: 'post', idType: 'integer', params: { blog: 'blogId' },
  fields: { title: { type: 'string' }, writer: { type: 'reference', target: 'tag', rel: 'author' } },
  handlers: { access: () => registry.can(post, 'view', 1) },
  links: {
    canonical: '/blogs/{blog}/posts/{post}{?lang}',
    collection: '/blogs/{blog}/posts{?page}',
    about: '/about',
    search: { template: '/p/{post}/s/{term}', params: { term: null } },
    publish: { template: '/p/{post}/{shout}', operation: 'publish', params: { shout: (row: { title: string }) => row.title } },
    alternate: [{ template: '/p/{post}/{a}', name: 'a' }, { template: '/q/{post}/{b}', name: 'b' }],
  },
});
const tag = defineEntityType({ id: 'tag', keys: { id: ['ns', 'name'] }, links: { canonical: '/t/{ns}/{name}' } });
const registry = createRegistry({ entityTypes: [post, tag] });
const list = [post];
list.push(tag);
export const posts = registry.of(post);
export const loose: TypeHandle = registry.of('post' as string);
const row = { id: 1, blogId: 2, title: 'a', extra: true };
posts.url(row);
posts.url(row, 'author');
posts.url({ id: 1, title: null }, 'publish', { query: { a: 1 } });
posts.url({ id: 1 }, 'self', { params: { blog: 2 } });
posts.url(row, 'alternate', { name: 'b', params: { b: 1 } });
posts.url(row, 'search', { params: { term: 'x' } });
posts.url('collection', { params: { blog: 2 } });
posts.url('about');
posts.links();
posts.allowedLinks({ id: 1, other: 1 }, 'me');
posts.can(row, 'publish', 'me');
posts.can('create', 'me');
loose.url(row, 'anything');
registry.of(tag).url({ ns: 'a', name: 'b' });
posts.url(row, 'edit-form'); // error
posts.url('colection'); // error
posts.url('collection'); // error
posts.url(row, 'search'); // error
posts.url(row, 'search', { params: { trem: 'x' } }); // error
posts.url({ id: 1 }); // error
posts.url({ uid: 1, blogId: 2 }); // error
posts.url({ id: 'x', blogId: 2 }); // error
posts.links({ id: 1, title: 7 }); // error
posts.allowedLinks({ title: 'a' }, 'me'); // error
posts.can(row, 'updte', 'me'); // error
posts.can('craete', 'me'); // error
registry.of(tag).url({ name: 'b' }); // error
`,
  );
});

test("after a build, a class's handle and its entities know their type", async () => {
  const entity = (name, links) => `import { EntityType } from 'relway';
@EntityType({ id: '${name.toLowerCase()}', links: ${links} })
export class ${name} { id = 1; of${name} = ''; }`;
  const project = createProject({
    'tsconfig.json': tsconfig(),
    'src/post.ts': entity(
      'Post',
      `{ pin: { template: '/p/{post}/{slot}', operation: 'pin', params: { slot: null } } }`,
    ),
    'src/user.ts': entity('User', `{ 'edit-form': '/u/{user}/edit' }`),
    'relway.config.ts': `import { createRegistry } from 'relway';
import { Post } from './src/post.js';
import { User } from './src/user.js';
export default createRegistry({ entityTypes: [Post, User] });`,
  });
  const calls = `import registry from './relway.config.js';
import { Post } from './src/post.js';
import { User } from './src/user.js';
const [post, posts] = [new Post(), registry.of(Post)];
posts.url(post);
posts.url(post, 'pin', { params: { slot: 1 } });
posts.can(post, 'pin', 'me');
registry.url(new User(), 'edit-form');
registry.url({ unknown: true }, 'edit-form');
posts.url(new User()); // error
posts.url(post, 'edit-form'); // built
posts.url(post, 'pin'); // built
posts.can(post, 'pni', 'me'); // built
registry.url(post, 'edit-form'); // built
registry.of('post').links(new User()); // built
registry.of('pots'); // built
`;
  await expectMarkedErrors(project, calls);
  await project.relway('build');
  await expectMarkedErrors(project, calls.replaceAll('// built', '// error'));
});

test.each([false, true])(
  'decorators, properties and plugins are typed (legacy decorators: %s)',
  async (experimentalDecorators) => {
    await expectMarkedErrors(
      createProject({ 'tsconfig.json': tsconfig({ experimentalDecorators, skipLibCheck: false }) }),
      `import { createRegistry, EntityType, Field, Link, PluginProperty } from 'relway';
import { createPluginManager, definePluginType } from 'relway/plugin';
declare module 'relway' { interface PluginProperties { icon: string } }
@EntityType({ id: 'a', icon: 'star' })
@Link('up', '/u/{x}', { params: { x: (a: A) => a.title } })
@PluginProperty({ key: 'icon', value: 'moon' })
@PluginProperty({ key: ['free', 'form'], value: 7 })
@PluginProperty({ key: 'icon', value: 7 }) // error
@Link('up', '/u', { titel: '' }) // error
class A { @Field({ type: 'string' }) title = ''; }
EntityType({ id: 'b', idType: 'int' }); // error
const registry = createRegistry({ entityTypes: [A] });
export const icon: string | undefined = registry.definition(A).icon;
registry.definition(A).label = 'x'; // error
export const title: Promise<string | undefined> = registry.storage(A).load(1).then((a) => a?.title);
const Filter = definePluginType<{ weight: number }, { run(): string }>({ id: 'filters' });
Filter({ id: 'f' }); // error
const filters = createPluginManager(Filter);
export const result: [number, string] = [filters.definition('f').weight, filters.instance('f').run()];
`,
    );
  },
);

test('sqlStorage takes the Kysely of a CommonJS app, and nothing else', async () => {
  await expectMarkedErrors(
    createProject({ 'package.json': '{"type":"commonjs"}', 'tsconfig.json': tsconfig() }, ['kysely']),
    `import type { Kysely, SqliteDialect } from 'kysely';
import { sqlStorage } from 'relway/sql';
declare const [db, dialect]: [Kysely<{ post: { id: number } }>, SqliteDialect];
sqlStorage(db);
sqlStorage(db.withSchema('shop'));
sqlStorage(dialect); // error
`,
  );
});

test.each(['examples', 'examples/typeorm', 'examples/nest', 'examples/react'])('%s compiles', async (folder) => {
  expect(await createProject().tsc('-p', `${process.cwd()}/${folder}`)).toMatchObject({ status: 0, out: '' });
});

test('a type with translations has the rel alternate, in a handle and after a build', async () => {
  const config = `import { createRegistry, defineEntityType } from 'relway';
export const post = defineEntityType({ id: 'post', translations: () => ['fr'] });
export const tag = defineEntityType({ id: 'tag' });
export default createRegistry({ entityTypes: [post, tag], languages: { default: 'en', prefixes: { en: '', fr: 'fr' } } });
`;
  const project = createProject({ 'tsconfig.json': tsconfig(), 'relway.config.ts': config });
  const handles = `import registry, { post, tag } from './relway.config.js';
registry.of(post).url({ id: '1' }, 'alternate', { hreflang: 'fr' });
registry.of(tag).url({ id: '1' }, 'alternate', { hreflang: 'fr' }); // error
`;
  await expectMarkedErrors(project, handles);
  await project.relway('build');
  await expectMarkedErrors(
    project,
    `${handles}registry.url('post', 'alternate', { entity: { id: '1' }, hreflang: 'fr' });
registry.url('tag', 'alternate', { entity: { id: '1' }, hreflang: 'fr' }); // error
`,
  );
});

test('HalLinks gives one link for the keys that it is told of, and takes lists for the rest', async () => {
  await expectMarkedErrors(
    createProject({ 'tsconfig.json': tsconfig() }),
    `import { type HalLinks, halLinks } from 'relway';
const any: HalLinks = halLinks([]);
const links = any as HalLinks<'self' | 'edit'>;
export const href: string | undefined = links.edit?.href;
export const back: HalLinks = links;
export interface Mine extends HalLinks {}
any.edit = [{ href: '/' }];
links.item = [{ href: '/' }];
any.edit.href; // error
links.edit.href; // error
links.self = [{ href: '/' }]; // error
`,
  );
});

test('appLinks and route options need no cast but that of the entity, on Fastify and on Hono', async () => {
  const packages = ['fastify', 'hono', 'zod', '@hono/zod-openapi', 'fastify-type-provider-zod', '@types/node'];
  await expectMarkedErrors(
    createProject({ 'tsconfig.json': tsconfig() }, packages),
    `import { createRoute, OpenAPIHono, z } from '@hono/zod-openapi';
import Fastify, { type FastifyRequest } from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import { type Context, Hono } from 'hono';
import type { Registry } from 'relway';
import { appLinks, linkRoutes } from 'relway/fastify';
import { appLinks as honoLinks } from 'relway/hono';
import { linksSchema } from 'relway/openapi';
declare const registry: Registry;
const Book = z.object({ id: z.number(), _links: z.fromJSONSchema(linksSchema(registry, 'book')) });

const links = appLinks(registry, { account: (request) => request.headers.authorization });
const preHandler = links.guard('book', 'edit');
Fastify().get<{ Reply: { id: number } }>('/', { preHandler }, (request, reply) => links.send(request, reply, request.entity));
Fastify().get('/', { preHandler }, (request) => (request.entity as { id: number }).id);
Fastify().get('/', { preHandler }, (request) => request.entity.id); // error
const schema = { body: z.object({ title: z.string() }), response: { 200: Book } };
Fastify().withTypeProvider<ZodTypeProvider>().patch('/', { schema, preHandler }, (request, reply) =>
  links.send(request, reply, { ...request.entity, title: request.body.title.trim() }));
linkRoutes(registry, {
  a: { schema, preHandler: async (request) => request.log.info('a'), handler: (request) => request.entities.book },
  b: { PATCH: { handler: (request: FastifyRequest<{ Params: { book: number }; Body: { title: string } }>) => request.body.title } },
  c: (request) => request.params.book,
  d: { schema }, // error
});

const { guard, send } = honoLinks<{ Variables: { user: string } }>(registry, { account: (c) => c.var.user });
new Hono().get('/', guard('book', 'edit'), (c) => send(c, c.var.entity));
const untyped = honoLinks(registry, { account: (c: Context) => c.get('user') }).guard('book', 'edit');
new Hono<{ Variables: { user: string } }>().get('/', untyped, (c) => c.json([c.var.user, c.var.entity]));
new Hono().get('/', untyped, (c) => c.json(c.var.entity.id)); // error
new Hono().get('/', async (c) => c.text((await send(c, {})).statusText));
const content = { 'application/json': { schema: Book } };
const responses = { 200: { description: '', content }, 404: { description: '', content } };
const route = createRoute({ method: 'get', path: '/', middleware: [guard('book', 'edit')] as const, responses });
new OpenAPIHono().openapi(route, (c) => send(c, c.var.entity));
new OpenAPIHono().openapi(route, async (c) => (c.var.entity ? await send(c, c.var.entity) : c.json({ id: 1, _links: {} }, 404)));
new OpenAPIHono().openapi(route, (c) => send(c, c.var.entiti)); // error
`,
  );
});
