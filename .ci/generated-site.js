// Follows docs/built-in/database.md in a project from `npm init -y`. That is CommonJS, so tsx loads the package in its own way.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { project } from './scratch.js';

const SCHEMA = `
  create table authors (id integer primary key, name text not null);
  create table books (id integer primary key, title text not null, author_id integer references authors on delete cascade);
  insert into authors values (1, 'Austen');
  insert into books values (1, 'Emma', 1);`;

async function useSite(origin) {
  async function expectPage(path, status, pattern, form = undefined) {
    const post = form && { method: 'POST', body: new URLSearchParams(form) };
    const response = await fetch(origin + path, { headers: { accept: 'text/html' }, ...post });
    const text = await response.text();
    assert.equal(response.status, status, `${path}: ${text}`);
    assert.match(text, pattern);
  }
  await expectPage('/books', 200, /Emma.*Austen/s);
  await expectPage('/books/add', 200, /Persuasion/, { title: 'Persuasion', authorId: '1' });
  // The pages load on demand. With a second copy of the package's classes, their refusals would be server errors.
  await expectPage('/books/add', 422, /Title is required/, { title: '' });
  await expectPage('/books?cursor=x', 400, /cursor/);
  await expectPage('/books/9', 404, /Not Found/i);
  await expectPage('/authors/1/delete', 200, /deleted with it.*Books \(2\)/s);
  await expectPage('/authors/1/delete', 200, /Authors/, {});
  await expectPage('/books/1', 404, /Not Found/i);
}

export async function checkGeneratedSite(tarball) {
  const app = project('generated-site');
  rmSync(join(app.folder, 'package.json'));
  app.run('npm', 'init', '-y');
  app.install(tarball, 'kysely', 'libsql', 'tsx', '@types/node');
  app.run(process.execPath, '-e', "new (require('libsql'))('app.sqlite').exec(process.argv[1])", SCHEMA);
  app.run('npx', 'relway', 'generate', 'entities', '--from', 'app.sqlite');
  const server = spawn(join(app.folder, 'node_modules/.bin/tsx'), ['src/server.ts'], {
    cwd: app.folder,
    env: { ...process.env, DATABASE_FILE: '', PORT: '0', RELWAY_ALLOW: 'write' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [line] = await Promise.race([once(server.stdout, 'data'), once(server, 'close')]);
    const origin = /http:\/\/[\d.:]+/.exec(line)?.[0];
    assert.ok(origin, 'The generated server did not start.');
    await useSite(origin);
  } finally {
    server.kill();
  }
  console.log('ok: a site generated in a project from `npm init -y` lists, saves, refuses and deletes');
}
