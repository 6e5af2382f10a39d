import { describe, expect, test } from 'vitest';
import { configOf, createProject, tsconfig } from '../support/project.js';

const CONFIG = `\uFEFFimport { createRegistry, defineModule, EntityType, Field, Link, PluginProperty } from 'relway';
@EntityType({ id: 'post', idType: 'integer' })
@Link('canonical', '/posts/{post}')
@PluginProperty({ key: 'tab', value: 1, moduleDependencies: ['tabs'] })
class Post { @Field({ type: 'string' }) title = ''; }
const book = defineModule({ id: 'book', alter: { entityTypes: ({ post }) => { post!.links.outline = '/posts/{post}/outline'; } } });
console.log('noise');
setInterval(() => {}, 1000);
export default createRegistry({ entityTypes: [Post], modules: [book] });
`.replaceAll('\n', '\r\n');

test.each([
  ['module', false],
  ['module', true],
  ['commonjs', false],
  ['commonjs', true],
])(
  'it loads a %s config (legacy decorators: %s), keeps its noise out, and exits',
  async (type, experimentalDecorators) => {
    const { relway } = createProject({
      'package.json': JSON.stringify({ type }),
      'my app/tsconfig.json': tsconfig({ experimentalDecorators }),
      'my app/mode.ts': `const spy = (...args: unknown[]) => console.log(args.length === 1 ? 'legacy' : 'standard');\n@spy export class A {}`,
      'my app/config.ts': `${CONFIG}import './mode.js';`,
    });
    const { status, out, err } = await relway('routes', '--json', '--config', 'my app/config.ts');
    expect([status, err]).toEqual([0, `${experimentalDecorators ? 'legacy' : 'standard'}\nnoise\n`]);
    expect(JSON.parse(out)).toMatchObject([
      { name: 'entity.post.canonical', pattern: '/posts/:post' },
      { rel: 'outline' },
    ]);
  },
);

test('routes, match and inspect', async () => {
  const { relway } = createProject({ 'relway.config.ts': CONFIG });
  expect((await relway('routes', '--type', 'post')).out).toBe(
    [
      'NAME                   METHODS               TEMPLATE               OPERATION',
      'entity.post.canonical  GET,PUT,PATCH,DELETE  /posts/{post}          view',
      'entity.post.outline    GET                   /posts/{post}/outline  view\n',
    ].join('\n'),
  );
  expect((await relway('match', '/posts/7/outline')).out).toMatch(/entity.post.outline[\s\S]*\{post\} +"7"/);
  expect(await relway('match', '/posts/x', '--json')).toMatchObject({ status: 1, out: 'null\n' });
  const { out } = await relway('inspect', 'post');
  expect(out).toMatch(/outline +the alter hook of module "book"/);
  expect(out).toMatch(/skipped\n +tab +@PluginProperty on class Post +needs the module tabs/);
});

test.each([
  [['routes', '--type', 'pots'], CONFIG, 'Did you mean "post"?'],
  [['rotes'], CONFIG, 'unknown command'],
  [['match'], CONFIG, 'missing required argument'],
  [['routes', '--config', 'gone.ts'], CONFIG, 'no file "gone.ts"'],
  [['routes'], 'export default 7;', 'export default createRegistry'],
  [['routes'], 'export default {', 'could not be loaded'],
  [['check'], 'process.exit(0);', 'ended the process before it gave a registry'],
  [['routes'], 'export default { getHttpAdapter() {} };', 'Export registryOf(app)'],
  [['routes'], '\nthrow new Error("no database");', 'no database (relway.config.ts:2)'],
  [['check', '--against', 'package.json'], CONFIG, 'no format version'],
])('%j is a wrong call, with a message and no stack trace (%#)', async (args, config, message) => {
  const { status, out, err } = await createProject({ 'relway.config.ts': config }).relway(...args);
  expect([status, out, err]).toEqual([2, '', expect.stringContaining(message)]);
  expect(err).not.toMatch(/^\s+at /m);
});

describe('check', () => {
  test('lists every declaration error', async () => {
    const { relway } = createProject({
      'relway.config.ts': configOf({ a: "links: { up: '/{' }", b: "idType: 'int'" }),
    });
    const { status, out } = await relway('check', '--json');
    expect([status, JSON.parse(out).errors.map(({ code }) => code)]).toEqual([
      1,
      ['INVALID_DECLARATION', 'INVALID_TEMPLATE'],
    ]);
    expect((await relway('routes')).status).toBe(1);
  });

  test('warns of likely mistakes, and of nothing else', async () => {
    const config = configOf({
      a: "links: { canonical: '/a/{a}', 'add-form': '/a/add', alternate: '/a/{a}.json', 'edit-from': '/a/{a}/edit', up: '/u/{parnet}' }",
      b: "links: Object.fromEntries(Array.from({ length: 60 }, (_, at) => ['tab' + at, '/b/{b}/' + at]))",
      c: 'link: {}, access: {}, handlers: { acess: {}, storage: {} }',
      d: "links: { archive: '/d/{d}' }, handlers: { 'controller.archive': {} }",
      fine: "idType: 'integer', links: { canonical: '/f/{fine}', 'add-form': '/f/add', stats: { template: '/s/{day}{?q}', params: { day: null } } }",
    });
    const { relway } = createProject({ 'relway.config.ts': config });
    const { status, out } = await relway('check');
    expect([status, ...out.trim().split('\n')]).toEqual([
      0,
      expect.stringMatching(/ID_CAPTURED.*"a".*the id "add".*entity.a.add_form/),
      expect.stringMatching(/ID_CAPTURED.*"a".*\.json"/),
      expect.stringMatching(/REL_TYPO.*"edit-from".*"edit-form"/),
      expect.stringMatching(/NO_SOURCE.*\{parnet\}/),
      expect.stringMatching(/HEADER_BUDGET.*"b"/),
      expect.stringMatching(/NAME_TYPO.*"links"/),
      expect.stringMatching(/NAME_TYPO.*"handlers: \{ access \}"/),
      expect.stringMatching(/NAME_TYPO.*"acess"/),
      expect.stringMatching(/NO_ACCESS.*"c"/),
      expect.stringMatching(/NO_STORAGE.*"d"/),
      '10 warnings',
    ]);
    expect((await relway('check', '--strict')).status).toBe(1);
  });

  test('warns of slips that leave a write open or data unsaved, unless told to ignore them', async () => {
    const { relway } = createProject({
      'relway.config.ts': `import { createRegistry, defineModule, EntityType, Field, MemoryStorage } from 'relway';
const post = { methods: ['POST'], handle() {} };
@EntityType({
  id: 't',
  idType: 'integer',
  keys: { label: 'titel', revision: 'vid' },
  links: { canonical: '/p/{project}/{t}', close: '/t/{t}/close', like: { template: '/t/{t}/like', operation: 'view' }, revision: '/t/{t}/{rev}' },
  handlers: { storage: MemoryStorage, access: { access() {}, fieldAcess() {} }, 'controller.close': post, 'controller.like': post, 'controller.clsoe': post },
})
class Ticket { project = ''; @Field({ type: 'string' }) title = ''; }
export default createRegistry({ entityTypes: [Ticket], modules: [defineModule({ id: 'm', access: { listfilter() {} } })] });`,
    });
    expect((await relway('check')).out.trim().split('\n')).toEqual([
      expect.stringMatching(/NAME_TYPO.*access.listfilter.*"listFilter"/),
      expect.stringMatching(/NO_SOURCE.*\{project\}.*never stored/),
      expect.stringMatching(/NO_SOURCE.*\{rev\}.*\{t_revision\}/),
      expect.stringMatching(/NAME_TYPO.*fieldAcess.*"fieldAccess"/),
      expect.stringMatching(/NAME_TYPO.*"titel".*"title"/),
      expect.stringMatching(/NAME_TYPO.*"controller.clsoe".*"close"/),
      expect.stringMatching(/OPEN_WRITE.*"controller.close"/),
      '7 warnings',
    ]);
    expect((await relway('check', '--strict', '--ignore', 'NAME_TYPO', 'NO_SOURCE')).status).toBe(1);
    expect((await relway('check', '--strict', '--ignore', 'NAME_TYPO', 'NO_SOURCE', 'OPEN_WRITE')).status).toBe(0);
  });

  test('--against takes a folder, and lists the URLs of a bundle that is gone', async () => {
    const config = (bundles) =>
      configOf({ a: `keys: { bundle: 'kind' }, bundles: ${bundles}, links: { 'add-form': '/add/{bundle}' }` });
    const { relway, write } = createProject({ 'relway.config.ts': config("['bug', 'wish']") });
    await relway('build', '--out', 'v1');
    write('relway.config.ts', config("['bug', 'task']"));
    expect(await relway('check', '--against', 'v1')).toMatchObject({
      status: 1,
      out: 'removed entity.a.add_form: /add/wish\n1 broken URL\n',
    });
  });

  test('--against lists the URLs that were removed or moved, and no others', async () => {
    const { relway, write } = createProject({
      'relway.config.ts': configOf({
        a: "links: { canonical: '/a/{a}', gone: '/a/{a}/gone', up: '/a/{a}/up', old: '/a/{a}/same', pair: '/p/{a}/{x}' }",
        narrowed: '',
        dropped: '',
      }),
    });
    await relway('build', '--out', 'v1');
    expect((await relway('check', '--against', 'v1/manifest.json')).status).toBe(0);
    const a =
      "links: { canonical: '/a/{id}', up: '/a/{a}/parent', renamed: '/a/{a}/same', pair: '/p/{x}/{a}', added: '/new' }";
    write('relway.config.ts', configOf({ a, narrowed: "idType: 'integer'" }));
    const { status, out } = await relway('check', '--against', 'v1/manifest.json');
    expect([status, ...out.split('\n').filter((line) => /^(?:re)?moved/.test(line))]).toEqual([
      1,
      'removed entity.a.gone: /a/{a}/gone',
      'moved entity.a.up: /a/{a}/up → /a/{a}/parent',
      'moved entity.a.pair: /p/{a}/{x} → /p/{x}/{a}',
      'moved entity.narrowed.canonical: /entity/narrowed/{narrowed} → /entity/narrowed/{narrowed} (narrowed: integer)',
      'removed entity.dropped.canonical: /entity/dropped/{dropped}',
    ]);
  });
});

test.each([
  ["baseUrl: 'https://{tenant}.example.com'", 'https://acme.example.com'],
  ["languages: { default: 'en', domains: { en: 'example.com', fr: 'example.fr' } }", 'https://example.fr'],
])('with %s, match blames baseUrl only for a URL on none of its hosts', async (options, origin) => {
  const { relway } = createProject({ 'relway.config.ts': configOf({ post: '' }, options) });
  expect((await relway('match', `${origin}/none`)).out).toBe(`No route matches ${origin}/none.\n`);
  expect((await relway('match', 'https://other.test/none')).out).toContain('It is not under the baseUrl');
});
