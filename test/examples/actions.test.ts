// Two processes both pass an action's `when`, as the test locks the row until both want to write. Only one may succeed.
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { overHttp } from '../server/http/host-client.js';
import { clientOf } from '../support/client.js';
import { hasPostgres, postgresSchema } from '../support/databases.js';
import { startExample } from '../support/process.js';

/** One after the other, as the first fills the database. */
async function startTwo(name, env) {
  const origins = [];
  while (origins.length < 2) {
    const { origin, kill } = await startExample(`examples/${name}/main.ts`, env);
    onTestFinished(kill);
    origins.push(origin);
  }
  return origins;
}

const statusesOf = async (answers) => (await Promise.all(answers)).map(({ status }) => status);

async function onPostgres(name, env) {
  const { url, pool, drop } = await postgresSchema();
  onTestFinished(drop);
  const PGAPPNAME = randomUUID();
  const origins = await startTwo(name, { ...env, PGAPPNAME, DATABASE_URL: url });
  const waiting = `select from pg_stat_activity where application_name = $1 and wait_event_type = 'Lock'`;
  async function race(table, send) {
    const holder = await pool.connect();
    await holder.query(`begin; select from "${table}" for update`);
    const answers = origins.map(send);
    try {
      await vi.waitFor(async () => expect((await pool.query(waiting, [PGAPPNAME])).rowCount).toBe(2), 20_000);
    } finally {
      await holder.query('commit');
      holder.release();
    }
    return statusesOf(answers);
  }
  return { origins, race };
}

test.skipIf(!hasPostgres)('the shop on PostgreSQL: an order is cancelled or shipped, and not both', async () => {
  const { origins, race } = await onPostgres('shop');
  const call = (origin, line) => overHttp(origin, 'tea.localhost')(line);
  const { _embedded } = (await call(origins[0], '/orders')).body;
  const order = _embedded.item.find(({ status }) => status === 'pending')._links.self.href;
  const statuses = await race('order', (origin, at) => call(origin, `POST ${order}/${['cancel', 'ship'][at]}`));
  expect(statuses.toSorted()).toEqual([200, 409]);
  expect((await call(origins[1], order)).body.status).toBe(['cancelled', 'shipped'][statuses.indexOf(200)]);
});

test.skipIf(!hasPostgres)('the Nest app on PostgreSQL: a post is published once', async () => {
  const { race } = await onPostgres('nest', { TSX_TSCONFIG_PATH: 'examples/nest/tsconfig.json' });
  const publish = (origin) => clientOf(origin)('POST /api/v1/posts/1/publish', { as: 'editor-token' });
  expect((await race('nest_example_post', publish)).sort()).toEqual([200, 409]);
});

test('the Express app on one SQLite file: a post is published once', async () => {
  const folder = mkdtempSync(`${tmpdir()}/relway-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const BLOG_FILE = `${folder}/blog.sqlite`;
  const origins = await startTwo('express', { BLOG_FILE });
  const holder = new Database(BLOG_FILE).exec('begin immediate');
  const answers = origins.map((origin) => clientOf(origin)('POST /api/posts/4/publish', { as: 'ann-token' }));
  // SQLite does not show who waits.
  await pause(500);
  holder.exec('rollback').close();
  expect((await statusesOf(answers)).sort()).toEqual([200, 409]);
});
