import { spawnSync } from 'node:child_process';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, createProject } from '../support/project.js';

const BOOK = 'src/entities/book.ts';
const INDEX = 'src/entities/index.ts';

test.each(['module', 'commonjs'])(
  'in an empty %s project, init and generate give routes and code that compiles',
  async (type) => {
    const { relway, tsc } = createProject({ 'package.json': JSON.stringify({ type }) });
    await relway('init');
    expect(await tsc()).toMatchObject({ status: 0, out: '' });
    for (const name of ['Book', 'blog-category', 'Link', 'Index']) await relway('generate', 'entity', name);
    expect((await relway('routes')).out).toMatch(
      /\/blog-categories\/\{blog_category\}[\s\S]*entity.book.edit_form +GET,POST +\/books\/\{book\}\/edit/,
    );
    expect((await relway('check')).out).toBe('No problems found.\n');
    await relway('build');
    expect(await tsc()).toMatchObject({ status: 0, out: '' });
  },
);

test("a line goes into the user's file once, with that file's line ends", async () => {
  const { relway, read, write } = createProject({
    '.gitignore': '\uFEFFdist\r\n.env',
    'tsconfig.json': '{ /* mine */ }',
  });
  for (const args of [['init'], ['generate', 'entity', 'Book'], ['init'], ['generate', 'entity', 'Book']])
    await relway(...args);
  expect([read('.gitignore'), read('tsconfig.json')]).toEqual([
    '\uFEFFdist\r\n.env\r\n/relway.generated/\r\n',
    '{ /* mine */ }',
  ]);
  expect(read(INDEX).match(/Book/g)).toHaveLength(1);
  write(INDEX, 'export {Book} from "./book"\n');
  await relway('generate', 'entity', 'Book');
  expect(read(INDEX)).toBe('export {Book} from "./book"\n');
});

test('an untouched file is updated, and an edited one is kept with a warning', async () => {
  const { relway, read, write } = createProject();
  await relway('generate', 'entity', 'Book');
  write(BOOK, read(BOOK).replaceAll('\n', '\r\n'));
  expect((await relway('generate', 'entity', 'Book')).out).toMatch(/unchanged +src\/entities\/book.ts/);
  await relway('generate', 'entity', 'Book', '--path', '/library');
  expect(read(BOOK)).toContain("@Link('collection', '/library')\r\n");
  write(BOOK, '// mine');
  expect(await relway('generate', 'entity', 'Book')).toMatchObject({
    status: 0,
    err: expect.stringContaining('was edited, and is kept'),
  });
  expect(read(BOOK)).toBe('// mine');
});

// util-linux's "script" gives the command a terminal.
const hasScript = spawnSync('script', ['--version']).status === 0;

test.runIf(hasScript).each([
  ['keep\n', 0, true, true],
  ['what\nd\n', 0, false, true],
  ['a\n', 1, true, false],
])('on a terminal, the answer %j', async (answer, status, isKept, isIndexed) => {
  const { exec, read, root } = createProject({ [BOOK]: '// mine' });
  const result = await exec(
    'script',
    ['-qec', `"${process.execPath}" "${CLI}" generate entity Book`, '/dev/null'],
    answer,
  );
  expect([result.status, result.out, read(BOOK) === '// mine']).toEqual([
    status,
    expect.stringContaining('[k]eep'),
    isKept,
  ]);
  expect([readdirSync(join(root, 'src/entities')).includes('index.ts'), readdirSync(root).includes('.relway')]).toEqual(
    [isIndexed, isIndexed],
  );
});

test('no name, path or link writes outside the project or injects code', async () => {
  const { relway, root } = createProject();
  for (const args of [
    ['../Evil'],
    ["A'); evil('"],
    ['Book\n'],
    ['1st'],
    ['Book', '--path', "/a'+evil+'"],
    ['Book', '--id-type', "'"],
  ]) {
    expect((await relway('generate', 'entity', ...args)).status).toBe(2);
  }
  const outside = createProject().root;
  symlinkSync(outside, join(root, 'src'), 'junction');
  expect((await relway('generate', 'entity', 'Book')).err).toContain('leads out of this folder');
  expect([readdirSync(root), readdirSync(outside)]).toEqual([
    ['node_modules', 'package.json', 'src'],
    ['node_modules', 'package.json'],
  ]);
});

test('a damaged record stops the command before it writes', async () => {
  const { relway, root } = createProject({ '.relway/scaffold.json': '{' });
  expect(await relway('init')).toMatchObject({ status: 2, err: expect.stringContaining('is damaged') });
  expect(readdirSync(root)).not.toContain('src');
});
