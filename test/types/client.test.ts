import { readFileSync } from 'node:fs';
import { createRegistry, defineEntityType, present } from 'relway';
import { addLinks } from 'relway/openapi';
import { expect, test } from 'vitest';
import { createProject, tsconfig } from '../support/project.js';
import { openapiTypescriptPath } from '../support/tools.js';
import { expectMarkedErrors } from './marked-errors.js';

const ODD_REL = 'https://example.com/*/$(a);b#c';

const TYPES = [
  { id: 'user' },
  {
    id: 'post',
    links: {
      canonical: '/posts/{post}',
      create: '/posts',
      edit: '/posts/{post}',
      publish: { template: '/posts/{post}/publish', methods: ['POST'], title: '*/ "\n`' },
      author: { to: 'user', via: 'authorId' },
      readers: { to: 'user', via: 'readerIds', many: true },
      alternate: ['rss', 'atom'].map((name) => ({ template: `/posts/{post}/${name}`, name })),
      [ODD_REL]: '/posts/{post}/odd',
    },
  },
];

const registry = createRegistry({ entityTypes: TYPES.map((type) => defineEntityType(type)), showMethods: true });

/** A project for browsers: it has none of Node's types, and checks every declaration file. */
const frontEnd = (files) =>
  createProject({ 'tsconfig.json': tsconfig({ lib: ['es2022', 'dom'], types: [], skipLibCheck: false }), ...files });

async function wireFile(showMethods = true) {
  const { relway, read } = createProject({
    'relway.config.ts': `import { createRegistry, defineEntityType } from 'relway';
export default createRegistry({ entityTypes: ${JSON.stringify(TYPES)}.map((it) => defineEntityType(it)), showMethods: ${showMethods} });`,
  });
  expect(await relway('build')).toMatchObject({ status: 0, err: '' });
  return read('relway.generated/wire.d.ts');
}

/** Needs the type `LinkedPost`. */
const CALLS = `import { can, createClient, href } from 'relway/client';
declare const [baseUrl, headers, show]: [string, Record<string, string>, (page: unknown) => void];
const api = createClient({ baseUrl, headers, fetch });
const post = await api.get<LinkedPost>('/posts/7');
if (can(post, 'publish')) await api.submit(post, 'publish', { at: 'noon' });
const author = await api.follow(post, 'author');
for await (const page of api.pages('/posts')) show(page);

href(post, 'app:publish').length;
href(post, 'readers', { page: 2 });
can(post as LinkedPost | null | undefined, 'edit');
const typed: LinkedPost = await api.submit(post, 'edit', undefined, { signal: AbortSignal.timeout(1) });
for await (const { items } of api.pages<{ items: LinkedPost[] }>('/posts')) items.map((it) => can(it, 'edit'));

can(author, 'anything');
await api.submit(await api.get('/'), 'anything');
await api.follow(JSON.parse('{}'), 'anything');
await api.follow({ id: 1 }, 'anything');

can(post, 'pubilsh'); // error
href(post, 'app:pubilsh'); // error
await api.follow(post, 'autor'); // error
await api.submit(post, 'eidt', {}); // error
can(post as LinkedPost | undefined, 'eidt'); // error
const other: LinkedPost = await api.follow(post, 'slef'); // error
can(post, 'app:edit'); // error
can(post, 'curies'); // error
can(post, ${JSON.stringify(ODD_REL.slice('https:'.length))}); // error
await api.follow<LinkedPost>(post, 'slef'); // error
await api.submit<LinkedPost>(post, 'eidt'); // error
`;

function expectReadable(out) {
  for (const rel of ['pubilsh', 'app:pubilsh', 'autor', 'eidt'])
    expect(out).toMatch(new RegExp(`'"${rel}"' is not assignable to parameter of type '[^\n]*"publish"`));
  expect(out).toContain('With a type argument the rel is not checked.');
}

test('with a copy of wire.d.ts a misspelt rel does not compile, and the guide does', async () => {
  const guide = [...readFileSync('docs/guide/client.md', 'utf8').matchAll(/^```typescript\n(.*?)^```/gms)];
  expect(guide).not.toEqual([]);
  const snippets = Object.fromEntries(guide.map(([, code], at) => [`guide-${at}.ts`, code]));
  const project = frontEnd({ 'wire.d.ts': await wireFile(), ...snippets });
  const type = "import type { Linked } from './wire.js'; type LinkedPost = Linked<{ title: string }, 'post'>;\n";
  expectReadable(await expectMarkedErrors(project, type + CALLS));
});

test.runIf(openapiTypescriptPath)('nor does it with types from openapi-typescript', async () => {
  const content = { 'application/json': { schema: { $ref: '#/components/schemas/Post' } } };
  const document = {
    openapi: '3.1.0',
    info: { title: 'Posts', version: '1' },
    paths: { '/posts/{post}': { get: { responses: { 200: { description: 'A post', content } } } } },
    components: { schemas: { Post: { type: 'object', properties: { title: { type: 'string' } } } } },
  };
  const project = frontEnd({ 'api.json': JSON.stringify(addLinks(document, registry)) });
  const generated = await project.exec(process.execPath, [openapiTypescriptPath, 'api.json', '--output', 'api.ts']);
  expect(generated).toMatchObject({ status: 0, err: '' });
  const type = "import type { components } from './api.js'; type LinkedPost = components['schemas']['Post'];\n";
  expectReadable(await expectMarkedErrors(project, type + CALLS));
});

test('wire.d.ts stands alone, and describes what is sent', async () => {
  const [wire, bare] = await Promise.all([wireFile(), wireFile(false)]);
  expect(wire).not.toMatch(/\bimport\b|<reference/);
  const { body } = await present(registry, { id: '1', authorId: '2', readerIds: ['3'] }, { type: 'post' });
  await expectMarkedErrors(
    frontEnd({ 'wire.d.ts': wire, 'bare.d.ts': bare }),
    `import type { Linked, LinksOf } from './wire.js';
const sent: Required<LinksOf<'post'>> = ${JSON.stringify(body._links)};
const withheld: Linked<{ id: 1 }, 'post'> = { id: 1, _links: {} };
declare const [links, bare]: [LinksOf<'post'>, import('./bare.js').LinksOf<'post'>];
const methods: ['POST', 'PATCH'] = [sent['app:publish'].method, sent.edit.method];
links['app:readers']?.map((it) => it.href);
links[${JSON.stringify(ODD_REL)}]?.href;
links.edit.href; // error
links.publish; // error
links['app:readers']?.href; // error
links.alternate?.href; // error
links.self?.method; // error
bare.edit?.method; // error
type Other = LinksOf<'pots'>; // error
`,
  );
});
