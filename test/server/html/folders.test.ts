import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { discoverComponents } from 'relway/html';
import { describe, expect, test } from 'vitest';
import { assetsOf, modulesOf, siteOf, source } from '../../support/components.js';
import { errorOf } from '../../support/errors.js';
import { createProject } from '../../support/project.js';

const CARD = 'kit/card/card.component.js';
const card = { [CARD]: source('card') };

test('folders may be nested, and may hold other files', async () => {
  const modules = await modulesOf({
    'kit/a b/é#/card/card.component.js': source(
      'card',
      'props: []',
      `\${word}`,
      "import { word } from './lib/word.js';",
    ),
    'kit/a b/é#/card/lib/word.js': "export const word = 'nested';",
    'kit/a b/é#/card/card.css': '\ufeff.card { content: "} url(a) @import"; background: url("/a.png"); } /* { */',
    'kit/a b/é#/card/card.js': "/*\nimport './a.js';\n*/\nimport { a } from '/vendor/a.js';\nimportant('x');",
    'kit/a b/é#/card/README.md': '',
    'kit/.git/x.css': '',
    'kit/node_modules/x/x.css': '',
  });
  const { call } = siteOf(modules, (ui) => ui.render('card'));
  expect((await call('/n')).text).toContain('nested');
  expect((await assetsOf(call, '/n')).css).toContain('\n.card { content');
});

test('a directory is a path, a file URL or its text', async () => {
  const directory = join(createProject(card).root, 'kit');
  for (const form of [directory, pathToFileURL(directory), pathToFileURL(directory).href])
    expect(await discoverComponents(form)).toMatchObject([{ id: 'card' }]);
  for (const wrong of [join(directory, 'none'), join(directory, 'card/card.component.js'), undefined])
    await expect(discoverComponents(wrong)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

describe('a broken folder is an error that names its file', () => {
  const beside = (name, text, cause) => [`kit/card/${name}`, text, cause, card];
  test.each([
    [CARD, 'export default {', 'cannot be imported'],
    [CARD, "throw new Error('boom');", 'boom'],
    [CARD, "import './none.js';", 'cannot be imported'],
    [CARD, '', 'export default'],
    [CARD, 'export default class {}', '@Component decorator'],
    [CARD, source('box'), 'its id is "box"'],
    [CARD, source('card').replace('render(', 'draw('), '"render"'],
    [CARD, source('card', "props: [], css: 'a {}'"), 'Keep one', { 'kit/card/card.css': '' }],
    ['kit/card/card.component.ts', 'export default class {', 'cannot be imported'],
    ['kit/card/Card.component.js', source('card'), 'Rename the file'],
    ['kit/card/card.component.tsx', '', 'Rename the file'],
    ['kit/card.component.js', source('card'), 'Rename the file'],
    ['kit/card/parts/head/head.component.js', source('head'), 'inside the component "card"', card],
    ['kit/more/card/card.component.js', source('card'), 'is also in', card],
    ['kit/card/card.css', '', 'has no "card.component.ts"'],
    ['kit/card/card.js', '', 'has no "card.component.ts"'],
    ['kit/card/card.ts', '', 'has no "card.component.ts"'],
    beside('style.css', '', 'is attached'),
    beside('styles/more.css', '', 'is attached'),
    beside('card.mjs', '', 'is attached'),
    beside('card.css', '.a { color: red;', 'braces'),
    beside('card.css', '} .a {', 'braces'),
    beside('card.css', '/* open', 'comment'),
    beside('card.css', '@import "/a.css";', '@import'),
    beside('card.css', '.a { background: url(./a.png); }', 'relative'),
    beside('card.css', Buffer.from('\ufeff.a {}', 'utf16le'), 'UTF-8'),
    beside('card.js', "import {\n  a,\n} from './a.js';", '"./a.js"'),
    beside('card.js', "export * from 'lit';", '"lit"'),
  ])('%s: %#', async (file, text, cause, others = {}) => {
    const { root } = createProject({ ...others, [file]: text });
    const { problems } = await discoverComponents(join(root, 'kit')).then(expect.unreachable, (error) => error);
    expect(problems.map(({ message }) => message.split(': ')[0])).toEqual([join(root, file)]);
    expect(problems[0].message).toContain(cause);
  });

  test('all are reported at once, with links that lead nowhere or in a circle', async () => {
    const { root } = createProject({ ...card, 'kit/box/box.css': '' });
    symlinkSync(join(root, 'none'), join(root, 'kit/card/card.css'));
    symlinkSync(join(root, 'kit'), join(root, 'kit/loop'));
    const { problems } = await discoverComponents(join(root, 'kit')).catch((error) => error);
    expect(problems.map(({ message }) => message.split(': ')[0])).toEqual(
      ['box/box.css', 'card/card.css', 'loop'].map((file) => join(root, 'kit', file)),
    );
  });

  test.each([
    ['', '"props" must be'],
    ["props: [], slots: 'body'", '"slots" must be'],
    ["props: ['a'], slots: ['a?']", 'both a prop and a slot'],
    ['props: [], schema: {}', 'Standard Schema'],
    ['props: [], schema: z.object({ a: z.string() })', 'requires "a"'],
    ['props: [], schema: z.object({}).refine(async () => true)', 'asynchronous'],
    ['props: [], replaces: true', 'nothing declares'],
    ['props: [], derive: () => 1', 'derive() failed'],
    ["props: [], derive: () => ({ 'a b': {} })", 'each key of "derive"'],
  ])('the options { %s } are refused at start', async (options, cause) => {
    const modules = await modulesOf({ [CARD]: source('card', options, '', "import { z } from 'zod';") });
    const { message } = errorOf(() => siteOf(modules, () => ''));
    expect(message).toContain(cause);
    expect(message).toContain(join(CARD));
  });
});

describe("in a user's project", () => {
  const files = {
    'kit/card/card.component.ts': `import { Component, html } from 'relway/html';
      @Component({ id: 'card', props: ['title'] })
      export default class Card { render({ title }: { title: string }) { return html\`<h2>\${title}</h2>\`; } }`,
    'kit/card/card.css': 'h2 {}',
  };
  const program = `discoverComponents('kit').then((plugins) => {
    const manager = createPluginManager(Component, { plugins });
    console.log(manager.definition('card').css, String(manager.instance('card').render({ title: 'a<' })));
  });`;
  const imports =
    "import { Component, discoverComponents } from 'relway/html'; import { createPluginManager } from 'relway/plugin';";
  const expected = { status: 0, out: 'h2 {} <h2>a&lt;</h2>\n' };

  test.each([
    ['plain Node', [], 'module'],
    ['tsx', [resolve('node_modules/tsx/dist/cli.mjs')], 'module'],
    ['plain Node', [], 'commonjs'],
    ['tsx', [resolve('node_modules/tsx/dist/cli.mjs')], 'commonjs'],
  ])('%s loads TypeScript with decorators (%#)', async (_, args, type) => {
    const { exec } = createProject({
      ...files,
      'package.json': JSON.stringify({ type }),
      'main.mjs': imports + program,
    });
    expect(await exec(process.execPath, [...args, 'main.mjs'])).toMatchObject(expected);
  });

  test('the CommonJS build loads a compiled folder', async () => {
    const load = (entry) => `require(${JSON.stringify(resolve('dist/cjs', entry, 'index.js'))})`;
    const { exec } = createProject({
      'package.json': '{}',
      'kit/card/card.css': 'h2 {}',
      'kit/card/card.component.js': `const { Component, html } = ${load('server/html')};
        exports.__esModule = true;
        exports.default = class { render({ title }) { return html\`<h2>\${title}</h2>\`; } };
        Component({ id: 'card', props: ['title'] })(exports.default);`,
      'main.js': `const { Component, discoverComponents } = ${load('server/html')}, { createPluginManager } = ${load('core/plugin')}; ${program}`,
    });
    expect(await exec(process.execPath, ['main.js'])).toMatchObject(expected);
  });
});
