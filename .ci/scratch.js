// Projects outside the checkout, for the install check and the toolchain matrix.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const root = mkdtempSync(join(tmpdir(), 'relway check '));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export function run(cwd, file, ...args) {
  try {
    return execFileSync(file, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  } catch (error) {
    throw new Error(`${file} ${args.join(' ')} failed:\n${error.stdout}${error.stderr}`);
  }
}

export function project(name, files = {}) {
  const folder = join(root, name);
  const write = (path, content) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof content === 'string' ? content : JSON.stringify(content));
  };
  for (const [path, content] of Object.entries({ 'package.json': {}, ...files })) write(path, content);
  return {
    folder,
    write,
    run: (file, ...args) => run(folder, file, ...args),
    install: (...packages) => run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...packages),
  };
}

/** Builds the package, and gives the path of its tarball. */
export function pack() {
  return join(root, run('.', 'npm', 'pack', '--silent', '--pack-destination', root).trim().split('\n').at(-1));
}
