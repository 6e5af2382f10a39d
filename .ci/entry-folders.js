// Jest before 28 does not read "exports", and looks for `relway/express` in a folder of that name. These folders exist
// only while the package is packed.
import { mkdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));

for (const [folder, { require: entry }] of Object.entries(exports)) {
  if (!entry || folder === '.') continue;
  const file = `${folder}/package.json`;
  if (process.argv.includes('--remove')) {
    rmSync(file);
    rmdirSync(folder);
  } else {
    mkdirSync(folder, { recursive: true });
    const [main, types] = [entry.default, entry.types].map((path) => posix.relative(folder, path));
    writeFileSync(file, JSON.stringify({ main, types }));
  }
}
