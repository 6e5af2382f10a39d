// npm run bench [-- --json] [-- NAME…]. Each row runs in a process of its own. "url" names every "url:…" row.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';

const ROWS = [
  ...['segments', 'sibling', 'suffix', 'slug', 'query', 'path', 'absolute', 'processor'].map((it) => `url:${it}`),
  ...['composite', 'tenant', 'language'].map((it) => `site-url:${it}`),
  'github',
  'links:header',
  'links:response',
  'links:hal',
  'links:allowed',
  'present',
  'nest:plain',
  'nest:serializer',
  'nest:guards',
  'match:1',
  'match:10',
  'http',
  'varnish',
  'heap',
  'bundle',
  'import',
  'startup',
  'paging',
  'memory',
  'parsers',
  ...['buffer', 'back-references', 'serializer', 'form'].map((it) => `growth:${it}`),
  'types',
];

function print(row, { work, unit, figures, checks, skipped }) {
  console.log(`\n${row}: ${work}`);
  if (skipped) return console.log(`  Skipped: ${skipped}`);
  const named = Object.entries(figures).map(([name, value]) => `${name} ${value}`);
  console.log(`  ${named.join(', ')} (${unit})`);
  for (const { label, value, spread, target, met } of checks) {
    const verdict = target ? (met ? 'met' : 'SHORT') : '';
    const notes = [target, spread && `middle half ${spread.join('–')}`].filter(Boolean).join('; ');
    console.log(`  ${verdict.padEnd(5)} ${value} ${label}${notes && ` (${notes})`}`);
  }
}

async function runRows(names, isJson) {
  const isNamed = (row, name) => row === name || row.startsWith(`${name}:`);
  const unknown = names.find((name) => !ROWS.some((row) => isNamed(row, name)));
  if (unknown !== undefined) {
    console.error(`There is no row "${unknown}". Use some of: ${ROWS.join(', ')}.`);
    process.exit(2);
  }
  const machine = `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`;
  const results = [];
  if (!isJson) console.log(machine);
  for (const row of ROWS.filter((it) => names.length === 0 || names.some((name) => isNamed(it, name)))) {
    const heapLimit = isNamed(row, 'growth') ? ['--max-old-space-size=512'] : [];
    const child = fork(new URL(import.meta.url), [row], { execArgv: ['--expose-gc', ...heapLimit] });
    child.on('message', (result) => (isJson ? results.push({ row, ...result }) : print(row, result)));
    const [status] = await once(child, 'close');
    if (status !== 0) {
      console.error(`The row "${row}" failed.`);
      process.exitCode = 1;
    }
  }
  if (isJson) console.log(JSON.stringify({ machine, results }, null, 2));
}

const args = process.argv.slice(2);
if (process.send) {
  const [file, parameter] = args[0].split(':');
  const { default: measure } = await import(`./rows/${file}.js`);
  process.send(await measure(parameter), () => process.exit());
} else {
  const names = args.filter((arg) => arg !== '--json');
  await runRows(names, names.length < args.length);
}
