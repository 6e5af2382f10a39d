import { execFileSync } from 'node:child_process';
import { atMost, median, pairedRatio } from '../measure.js';

/** Milliseconds that a new process takes for one import. Starting Node is not counted. */
function timeImport(name) {
  const program = `const start = performance.now(); await import('${name}'); console.log(performance.now() - start);`;
  const options = { cwd: new URL('.', import.meta.url), encoding: 'utf8' };
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', program], options));
}

export default async function () {
  const times = { relway: [], hono: [], 'relway/fastify': [] };
  const names = Object.keys(times);
  for (let round = 0; round < 21; round++) {
    for (const name of round % 2 ? names : names.toReversed()) times[name].push(timeImport(name));
  }
  const beside = (name, target) => atMost(`× Hono's time for ${name}`, pairedRatio(times[name], times.hono), target);
  return {
    work: 'One import, in a new process',
    unit: 'ms',
    figures: Object.fromEntries(names.map((name) => [name, Math.round(median(times[name]))])),
    checks: [beside('relway', 2), beside('relway/fastify', 2.5)],
  };
}
