import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { load } from '../load.js';
import { atLeast, median } from '../measure.js';

const KINDS = { 'relway on node:http': 'node', 'relway in Fastify': 'plugin', 'Fastify by hand': 'hand' };

async function measureOnce() {
  const servers = [];
  for (const [name, kind] of Object.entries(KINDS)) {
    const child = fork(new URL('../server.js', import.meta.url), [kind]);
    const [port] = await once(child, 'message');
    const response = await fetch(`http://127.0.0.1:${port}/node/7`, { headers: { authorization: 'Bearer editor' } });
    const answer = [response.status, await response.text(), response.headers.get('link'), response.headers.has('etag')];
    assert.deepEqual(answer, servers[0]?.answer ?? answer);
    servers.push({ name, child, port, answer, rates: [] });
  }
  for (let round = -3; round < 7; round++) {
    for (const { port, rates } of round % 2 ? servers : servers.toReversed()) {
      const start = performance.now();
      const count = await load(
        port,
        (at) => `/node/${(at % 1000) + 1}`,
        () => performance.now() - start < 600,
      );
      if (round >= 0) rates.push((count * 1000) / (performance.now() - start));
    }
  }
  for (const { child } of servers) child.kill();
  return servers.map(({ rates }) => Math.round(median(rates)));
}

export default async function () {
  // Now and then a process stays a third slower for its whole life, whichever server it runs. So each gets three.
  const runs = [await measureOnce(), await measureOnce(), await measureOnce()];
  const [node, plugin, hand] = [0, 1, 2].map((at) => Math.max(...runs.map((rates) => rates[at])));
  return [
    {
      work: 'GET one entity as HAL over a socket',
      unit: 'requests/s',
      figures: Object.fromEntries(Object.keys(KINDS).map((name, at) => [name, [node, plugin, hand][at]])),
      checks: [
        atLeast('× by hand, on node:http', node / hand, 0.9),
        atLeast('× by hand, in Fastify', plugin / hand, 0.9),
      ],
    },
  ];
}
