import { expect, test } from 'vitest';
import { configOf, createProject, tsconfig } from '../support/project.js';

/** A line that ends in "// error" must fail to compile, and no other may. */
async function expectMarkedErrors({ write, tsc }, source) {
  write('use.ts', source);
  const { out } = await tsc();
  const failed = new Set([...out.matchAll(/^(.*)\((\d+),\d+\): error/gm)].map(([, file, line]) => `${file}:${line}`));
  const marked = source.split('\n').flatMap((line, at) => (line.endsWith('// error') ? `use.ts:${at + 1}` : []));
  expect([...failed], out).toEqual(marked);
}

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

test.each(['examples', 'examples/typeorm'])('%s compiles', async (folder) => {
  expect(await createProject().tsc('-p', `${process.cwd()}/${folder}`)).toMatchObject({ status: 0, out: '' });
});
