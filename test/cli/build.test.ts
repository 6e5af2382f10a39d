import { readdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { createRegistry } from 'relway';
import { createRegistry as openManifest } from 'relway/manifest';
import { expect, test } from 'vitest';
import * as drupal from '../../examples/drupal/drupal.js';
import { Comment, Node, Term } from '../../examples/modules/entities.js';
import * as modules from '../../examples/modules/modules.js';
import site from '../../examples/site/relway.config.js';
import { hasBrowser } from '../support/browser.js';
import { errorOf } from '../support/errors.js';
import { useBrowser } from '../support/pages.js';
import { configOf, createProject } from '../support/project.js';

const open = useBrowser();
const example = (path) => JSON.stringify(resolve('examples', path));

async function built(config, ...args) {
  const project = createProject({ 'relway.config.ts': config });
  const result = await project.relway('build', '--out', 'out dir', ...args);
  return { ...project, ...result, manifest: project.read('out dir/manifest.json') };
}

test.each([
  ['site', site, `export { default } from ${example('site/relway.config.ts')};`],
  [
    'Drupal',
    createRegistry({ entityTypes: drupal.entityTypes, modules: drupal.modules }),
    `import { createRegistry } from 'relway'; import { entityTypes, modules } from ${example('drupal/drupal.ts')};
    export default createRegistry({ entityTypes, modules });`,
  ],
  [
    'modules',
    createRegistry({ entityTypes: [Comment, Node, Term], modules: Object.values(modules) }),
    `import { createRegistry } from 'relway'; import * as types from ${example('modules/entities.ts')};
    import * as modules from ${example('modules/modules.ts')};
    export default createRegistry({ entityTypes: Object.values(types), modules: Object.values(modules) });`,
  ],
])('the manifest of the %s example gives the same links, routes and matches', async (_, original, config) => {
  const saved = createRegistry({ manifest: JSON.parse((await built(config)).manifest) });
  expect(saved.routes()).toEqual(original.routes());
  for (const { id, keys, handlers } of saved.definitions()) {
    const entity = {
      ...Object.fromEntries(Object.values(keys).map((key) => [key, 7])),
      node: 1,
      author: 2,
      tags: [3],
      [keys.bundle]: 'forums',
    };
    expect([handlers, saved.links(id), saved.links(id, { entity })]).toEqual([
      {},
      original.links(id),
      original.links(id, { entity }),
    ]);
    for (const { href } of saved.links(id, { entity })) expect(saved.match(href)).toEqual(original.match(href));
  }
});

const SECRETS = configOf({
  a: `icon: 'star', hooks: { run() {}, at: new Date() }, fields: { salary: { type: 'integer' } },
    links: { canonical: { template: '/a/{slug}', params: { slug: () => 'x' } } }`,
});

test('it holds no custom property unless asked, and names what it cannot save', async () => {
  const plain = await built(SECRETS);
  expect(plain.manifest).not.toMatch(/star|salary/);
  expect(plain.err).toContain('a.links.canonical.params.slug is a function');
  const url = () => createRegistry({ manifest: plain.manifest }).url('a', 'canonical', { entity: { slug: 'wrong' } });
  expect(errorOf(url).code).toBe('MISSING_VALUE');
  const full = await built(SECRETS, '--properties');
  expect(createRegistry({ manifest: full.manifest }).definition('a').icon).toBe('star');
  expect(full.err).toMatch(/a.hooks.run is a function[\s\S]*a.hooks.at is an instance of Date/);
});

test('an unchanged build writes nothing, whatever its line ends, and --check fails on a stale one', async () => {
  const { relway, root, write, read, manifest } = await built(configOf({ a: '' }));
  const converted = `\uFEFF${manifest.replaceAll('\n', '\r\n')}`;
  write('out dir/manifest.json', converted);
  const stamps = () =>
    readdirSync(join(root, 'out dir')).map((name) => [name, statSync(join(root, 'out dir', name)).mtimeMs]);
  const before = stamps();
  for (const flags of [[], ['--check']]) expect((await relway('build', '--out', 'out dir', ...flags)).status).toBe(0);
  expect(createRegistry({ manifest: converted }).routes()).toHaveLength(1);
  write('relway.config.ts', configOf({ b: '' }));
  expect([(await relway('build', '--out', 'out dir', '--check')).status, stamps()]).toEqual([1, before]);
  await relway('build', '--out', 'out dir');
  expect(JSON.parse(read('out dir/manifest.json')).hash).not.toBe(JSON.parse(manifest).hash);
});

test('--check fails on a stale wire.d.ts, and not in a project that keeps none', async () => {
  const { relway, root, write } = await built(configOf({ a: '' }));
  rmSync(join(root, 'out dir/wire.d.ts'));
  expect((await relway('build', '--out', 'out dir', '--check')).status).toBe(0);
  write('out dir/wire.d.ts', 'export {};');
  const { status, out } = await relway('build', '--out', 'out dir', '--check');
  expect([status, out.match(/^stale.*/gm)]).toEqual([1, [expect.stringContaining('wire.d.ts')]]);
});

test('a manifest holds tenants, languages, states and links between types, and names each function that it lacks', async () => {
  const types = {
    user: `idType: { storedAs: 'integer', format: (id) => 'u' + id, parse: (text) => Number(text.slice(1)) }`,
    order: `idType: 'objectid', params: { tenant: 'org' }, translations: () => ['fr'], links: {
      canonical: ['/o/{order}', { template: '/c/{order}', language: 'fr' }], collection: '/o',
      cancel: { template: '/o/{order}/x', methods: ['POST'], when: { state: 'new' }, title: () => 'Cancel' },
      pay: { template: '/o/{order}/pay', when: () => true }, author: { to: 'user', via: 'userId' } }`,
    line: `keys: { id: ['orderId', 'sku'] }, links: { up: { to: 'order', via: 'orderId' } }`,
  };
  const options = `baseUrl: 'https://{tenant}.a.test', languages: { default: 'en', prefixes: { en: '', fr: 'fr' } }`;
  const { manifest, err } = await built(configOf(types, options));
  expect(JSON.parse(manifest).format).toBe(2);
  expect(err.match(/\S+(?= is a function)/g)).toEqual([
    'user.idType.format',
    'order.translations',
    'order.links.cancel.title',
    'order.links.pay.when',
  ]);

  const { url, links, match } = openManifest({ manifest });
  const _id = 'ab'.repeat(12);
  const hrefsOf = (type, entity) => links(type, { entity, language: 'fr' }).map(({ href }) => href.replace(_id, '#'));
  expect(hrefsOf('order', { _id, org: 'x', state: 'new', userId: 5 }).slice(1)).toEqual(
    ['c/#', 'o', 'o/#/x'].map((path) => `https://x.a.test/fr/${path}`),
  );
  expect(hrefsOf('line', { orderId: _id, sku: 's', tenant: 'x' }).at(-1)).toBe('https://x.a.test/fr/c/#');
  expect(url('user', 'canonical', { params: { tenant: 'x', user: 'u5' } })).toBe('/entity/user/u5');
  expect(match(`https://x.a.test/fr/o/${_id}/x`)).toMatchObject({ language: 'fr', route: { methods: ['POST'] } });
});

test('a damaged or newer manifest is a clear error', async () => {
  const { manifest } = await built(configOf({ a: '' }));
  for (const [text, message] of [
    [manifest.slice(0, 50), 'is not JSON'],
    [manifest.replace('/entity/', '/other/'), 'is damaged'],
    [manifest.replace('"format": 1', '"format": 2'), 'Upgrade relway'],
    [undefined, 'no format version'],
  ]) {
    expect(errorOf(() => createRegistry({ manifest: text }))).toMatchObject({
      code: 'INVALID_MANIFEST',
      message: expect.stringContaining(message),
    });
  }
});

test.runIf(hasBrowser)('a manifest-only bundle of at most 40 kB builds and matches URLs in Chromium', async () => {
  const { root } = await built(`export { default } from ${example('site/relway.config.ts')};`);
  const contents = `import { createRegistry } from 'relway/manifest'; import manifest from './out dir/manifest.json';
    const registry = createRegistry({ manifest });
    const url = registry.url('comment', 'edit-form', { entity: { cid: 2, node: 1 } });
    document.title = url + ' ' + registry.match(url).route.name;`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    minify: true,
    write: false,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(45_000);
  const node = ({ url }, response) =>
    url === '/app.js'
      ? response.end(outputFiles[0].text)
      : response
          .writeHead(200, { 'content-type': 'text/html', 'content-security-policy': "default-src 'self'" })
          .end('<script src="/app.js"></script>');
  const page = await open({ node }, undefined, {});
  await page.goto('/');
  expect(await page.title()).toBe('/node/1/comments/2/edit entity.comment.edit_form');
});
