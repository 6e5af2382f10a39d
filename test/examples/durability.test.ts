import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { DATABASES, hasPostgres, postgresSchema } from '../support/databases.js';
import { startExample } from '../support/process.js';

async function emptyDatabase(kind) {
  if (kind === 'postgres') {
    const { url, drop } = await postgresSchema();
    onTestFinished(drop);
    return { DATABASE_URL: url };
  }
  const folder = mkdtempSync(`${tmpdir()}/relway-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return { DATABASE_FILE: `${folder}/site.sqlite` };
}

async function startSite(env) {
  const { origin, kill } = await startExample('examples/site/main.ts', env);
  onTestFinished(kill);
  return { kill, call: clientOf(origin, { authorization: 'Bearer admin' }) };
}

async function historyOf(call, path) {
  const revisions = [];
  for (let href = `${path}/revisions?limit=100`; href; ) {
    const { _embedded, _links } = (await call(href)).body;
    revisions.unshift(..._embedded.item.reverse());
    href = _links.next?.href;
  }
  return revisions;
}

test.each(DATABASES)(
  'two processes on %s: of 200 racing conditional updates none is lost, and each loser gets 412',
  async (kind) => {
    const env = await emptyDatabase(kind);
    const sites =
      kind === 'postgres'
        ? await Promise.all([startSite(env), startSite(env)])
        : [await startSite(env), await startSite(env)];
    const winners = [];
    for (let round = 0; round < 10; round++) {
      const headers = { 'if-match': (await sites[round % 2].call('/node/1')).headers.etag };
      const racers = Array.from({ length: 20 }, (_, at) =>
        sites[at % 2].call('PATCH /node/1', { headers, body: { title: `${round}.${at}` } }),
      );
      const answers = await Promise.all(racers);
      expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(19).fill(412)]);
      winners.push(answers.find(({ status }) => status === 200).body.title);
    }
    expect((await historyOf(sites[0].call, '/node/1')).slice(1).map(({ title }) => title)).toEqual(winners);
  },
);

test.each(DATABASES)('on %s, SIGKILL loses no acknowledged write and leaves no half revision', async (kind) => {
  const env = await emptyDatabase(kind);
  const acknowledged = [];
  for (const goal of [30, 70, 115]) {
    const { call, kill } = await startSite(env);
    const write = async (writer) => {
      for (let at = 0; ; at++) {
        const [nid, text] = [(writer % 3) + 1, `${goal}.${writer}.${at}`];
        const { body } = await call(`PATCH /node/${nid}`, { body: { title: text, body: text } });
        if (acknowledged.push([nid, body.vid, text]) === goal) kill();
      }
    };
    await Promise.allSettled([0, 1, 2, 3, 4, 5].map(write));
  }
  const { call } = await startSite(env);
  const histories = await Promise.all([1, 2, 3].map((nid) => historyOf(call, `/node/${nid}`)));
  expect(acknowledged.length).toBeGreaterThanOrEqual(115);
  for (const [nid, vid, text] of acknowledged)
    expect(histories[nid - 1][vid - 1]).toMatchObject({ vid, title: text, body: text });
  for (const [at, history] of histories.entries()) {
    expect(history.map(({ vid }) => vid)).toEqual(history.map((_, index) => index + 1));
    // A revision that was archived without its update would make the next one fail.
    expect((await call(`PATCH /node/${at + 1}`, { body: { title: 'after' } })).body.vid).toBe(history.length + 1);
  }
});

test.runIf(hasPostgres)('while the database is away requests get 503, and they succeed once it is back', async () => {
  const url = new URL((await emptyDatabase('postgres')).DATABASE_URL);
  const upstream = { host: url.hostname, port: Number(url.port || 5432) };
  const sockets = new Set();
  const relay = createServer((near) => {
    const far = connect(upstream);
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  const stop = () => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(stop);
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const { port } = relay.address();
  url.host = `127.0.0.1:${port}`;
  const { call } = await startSite({ DATABASE_URL: url.href });

  const running = Array.from({ length: 20 }, (_, at) => call('PATCH /node/1', { body: { title: `t${at}` } }));
  await Promise.race(running);
  stop();
  expect(new Set((await Promise.all(running)).map(({ status }) => status))).toEqual(new Set([200, 503]));
  expect(await call('/node/1')).toMatchObject({ status: 503, headers: { 'retry-after': '5' } });
  await once(relay.listen(port, '127.0.0.1'), 'listening');
  expect((await call('PATCH /node/1', { body: { title: 'back' } })).status).toBe(200);
});
