// Follows docs/guide/tutorial.md: it writes each file, starts the server, and sends each request.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from './support/listen.js';
import { createProject, tsconfig } from './support/project.js';

async function start({ root }) {
  const origin = `http://127.0.0.1:${await freePort()}`;
  const env = { ...process.env, PORT: new URL(origin).port };
  const child = spawn(process.execPath, ['--import', 'tsx', 'server.ts'], { cwd: root, env, stdio: 'inherit' });
  onTestFinished(() => (child.kill() ? once(child, 'exit') : undefined));
  await vi.waitFor(() => fetch(origin), { timeout: 30_000, interval: 100 });
  return origin;
}

/** Sends a `curl` command. Each line that the tutorial shows must be in the answer. */
async function replay(origin, exchange) {
  const [head, json] = exchange.trim().split('\n\n');
  const [command, ...lines] = head.split('\n');
  const [, method, path, name, value] = /^curl -i (?:-X (\w+) )?localhost:3000(\S+)(?: -H '(.*): (.*)')?$/.exec(
    command,
  );
  const response = await fetch(origin + path, { method, headers: name ? { [name]: value } : {} });
  const headers = [...response.headers].map((pair) => pair.join(': '));
  expect([`HTTP/1.1 ${response.status} ${response.statusText}`, ...headers]).toEqual(expect.arrayContaining(lines));
  if (json) expect(await response.json()).toEqual(JSON.parse(json));
}

test('each step of the tutorial compiles, and answers as it shows', async () => {
  const project = createProject({}, ['express', 'tsx', '@types/express', '@types/node']);
  const blocks = readFileSync('docs/guide/tutorial.md', 'utf8').matchAll(/^```(typescript|console)\n(.*?)^```/gms);
  let origin;
  let requests = 0;
  for (const [, language, text] of blocks) {
    if (language === 'typescript') {
      project.write(/^\/\/ (\S+)/.exec(text)[1], text);
      project.write('check.json', tsconfig({ types: ['node'] }));
      expect(await project.tsc('-p', 'check.json')).toMatchObject({ status: 0, out: '' });
      origin = undefined;
      continue;
    }
    origin ??= await start(project);
    for (const exchange of text.split(/^\$ /m).slice(1)) await replay(origin, exchange).then(() => requests++);
  }
  expect(requests).toBe(7);
}, 120_000);
