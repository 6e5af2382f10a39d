// npm run bench [-- --json] [-- NAME…]. Each row runs in a process of its own, with its contenders taking turns.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';

const ROWS = [
  'url',
  'match:1',
  'match:10',
  'links:header',
  'links:hal',
  'links:allowed',
  'http',
  'paging',
  'startup',
  'memory',
  'parsers',
  'tooling',
];
const args = process.argv.slice(2);

if (process.send) {
  const [file, parameter] = args[0].split(':');
  const rows = await (await import(`./rows/${file}.js`)).default(parameter);
  process.send(rows, () => process.exit());
} else {
  const names = args.filter((arg) => arg !== '--json');
  const chosen = ROWS.filter(
    (row) => names.length === 0 || names.some((name) => row === name || row.startsWith(`${name}:`)),
  );
  if (chosen.length === 0) throw new Error(`There is no such row. Use some of: ${ROWS.join(', ')}.`);
  const machine = `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`;
  const results = [];
  if (!args.includes('--json')) console.log(machine);
  for (const row of chosen) {
    const child = fork(new URL(import.meta.url), [row], { execArgv: ['--expose-gc'] });
    child.on('message', (rows) => {
      results.push(...rows);
      for (const { work, unit, figures, checks } of args.includes('--json') ? [] : rows) {
        console.log(
          `\n${work}\n  ${Object.entries(figures)
            .map(([name, value]) => `${name} ${value}`)
            .join(', ')} (${unit})`,
        );
        for (const { label, value, target, met } of checks)
          console.log(`  ${met ? 'met  ' : 'SHORT'} ${value} ${label} (${target})`);
      }
    });
    const [status] = await once(child, 'close');
    if (status !== 0) process.exit(1);
  }
  if (args.includes('--json')) console.log(JSON.stringify({ machine, results }, null, 2));
}
