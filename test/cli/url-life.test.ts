// What the command line says of former, signed and deprecated links.
import { createRegistry } from 'relway';
import { expect, test } from 'vitest';
import { configOf, createProject, tsconfig } from '../support/project.js';

const KEYS = `signingKeys: ['k'.repeat(32)]`;
const POST = `idType: 'integer', fields: { slug: { type: 'string' }, hash: { type: 'string', hidden: true } },
  handlers: { access: { access: () => true }, storage: MemoryStorage, 'controller.share': { GET() {} }, 'controller.export': { GET() {} } },
  links: {
    canonical: { template: '/posts/{post}', formerly: ['/articles/{name}'], params: { name: 'slug' } },
    share: { template: '/posts/{post}/share', signed: { boundTo: ['hash'] } },
    export: { template: '/posts/{post}/export', deprecated: { since: '2020-01-31', sunset: new Date('2999-01-01') } } }`;
const CONFIG = `import { MemoryStorage } from 'relway';\n${configOf({ post: POST }, KEYS)}`;
const project = (config = CONFIG) => createProject({ 'relway.config.ts': config, 'tsconfig.json': tsconfig() });

test('check --against accepts formerly, names it as the fix, and knows what ends a signed URL', async () => {
  const before = `links: { canonical: { template: '/a/{a}', formerly: ['/kept/{a}', '/dropped/{a}'] },
    up: '/up/{a}', mended: '/m/{a}', open: '/o/{a}', mail: { template: '/mail/{a}', signed: true },
    reset: { template: '/r/{a}', signed: true }, share: { template: '/s/{a}', signed: true } }`;
  const now = `links: { canonical: { template: '/a/{a}', formerly: ['/kept/{id}'] },
    up: '/parent/{a}', mended: { template: '/new/{a}', formerly: ['/m/{a}'] }, open: { template: '/o/{a}', signed: true },
    letter: { template: '/mail/{a}', signed: true }, reset: '/r/{a}',
    share: { template: '/share/{a}', signed: true, formerly: ['/s/{id}'] } }`;
  const { relway, write } = project(configOf({ a: before }, KEYS));
  await relway('build', '--out', 'v1');
  write('relway.config.ts', configOf({ a: now }, KEYS));
  const { brokenUrls } = JSON.parse((await relway('check', '--against', 'v1', '--json')).out);
  expect(brokenUrls).toMatchObject([
    { change: 'moved', from: '/up/{a}', fix: expect.stringContaining('add "/up/{a}" to "formerly" of the link "up"') },
    { change: 'signed', from: '/o/{a}' },
    { change: 'renamed', from: '/mail/{a}' },
    { change: 'unsigned', from: '/r/{a}' },
    { change: 'removed', from: '/dropped/{a}' },
  ]);
});

test('check finds a misspelt option, an unknown boundTo and a past sunset, and nothing else', async () => {
  const wrong = `fields: { hash: { type: 'string' } }, links: { up: { template: '/u/{b}', formely: ['/x/{b}'] },
    reset: { template: '/r/{b}', signed: { boundTo: ['hsah'] } },
    old: { template: '/o/{b}', deprecated: { since: '2020-01-01', sunset: '2021-01-01' } } }`;
  const wide = `keys: { id: ['a', 'b', 'c', 'd'] }, fields: { value: { type: 'string' } }`;
  const config = `import { MemoryStorage } from 'relway';\n${configOf({ post: POST, b: wrong, wide }, KEYS)}`;
  const { errors, warnings } = JSON.parse((await project(config).relway('check', '--json')).out);
  expect([...errors, ...warnings].map(({ message }) => message)).toEqual(
    ['sunset was on 2021-01-01', 'Did you mean "hash"', 'formerly'].map((text) => expect.stringContaining(text)),
  );
});

test('routes, match and inspect show them', async () => {
  const { relway } = project();
  const { out } = await relway('routes');
  expect(out).toMatch(/\/articles\/\{name\} +view +moved to \/posts\/\{post\}\n/);
  expect(out).toMatch(/share +view +signed\n/);
  expect(out).toContain('deprecated since 2020-01-31, sunset on 2999-01-01');
  expect((await relway('match', '/articles/hello')).out).toMatch(/notes +moved to \/posts/);
  expect((await relway('inspect', 'post')).out).toMatch(/formerly=\["\/articles.*signed=.*deprecated=.*2999/s);
});

test('openapi marks their operations', async () => {
  const { paths, components } = JSON.parse((await project().relway('openapi')).out);
  const [share, old] = [paths['/posts/{post}/share'].get, paths['/posts/{post}/export'].get];
  expect(share.parameters).toMatchObject([{ name: 'signature', required: true }]);
  expect([share.responses[403].description, share.responses[410].description].join()).toMatch(/signature.*expired/);
  expect([old.deprecated, Object.keys(old.responses['2XX'].headers)]).toEqual([true, ['Deprecation', 'Sunset']]);
  expect(JSON.stringify([Object.keys(paths), components])).not.toMatch(/articles|:share/);
});

test('build writes format 3, and types that refuse a signed rel and mark a deprecated one', async () => {
  const { relway, read, write, tsc } = project();
  await relway('build', '--out', 'out');
  const manifest = read('out/manifest.json');
  expect([JSON.parse(manifest).format, manifest.includes('boundTo')]).toEqual([3, false]);
  expect(createRegistry({ manifest }).match('/articles/a').route.movedTo).toBe('/posts/{post}');
  expect(read('out/wire.d.ts')).toMatch(/@deprecated since 2020-01-31.*\n +"app:export"/);
  expect(read('out/wire.d.ts')).not.toContain('share');
  expect(read('out/links.d.ts')).toMatch(/@deprecated.*\n +"export"/);
  write(
    'use.ts',
    `import { defineEntityType } from 'relway';
import registry from './relway.config.js';
const entity = { id: 1 };
registry.url('post', 'export', { entity });
registry.signedUrl('post', 'share', { entity, expiresIn: 1 });
// @ts-expect-error
registry.url('post', 'share', { entity });
// @ts-expect-error
registry.of('post').url(entity, 'share');
const note = registry.of(defineEntityType({ id: 'n', links: { up: '/u/{n}', share: { template: '/s/{n}', signed: true } } }));
note.url(entity, 'up');
// @ts-expect-error
note.url(entity, 'share');
`,
  );
  expect(await tsc()).toMatchObject({ status: 0, out: '' });
});
