import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';

export const CLI = resolve('dist/cli/main.js');

export const tsconfig = (options = {}) =>
  JSON.stringify({
    compilerOptions: {
      target: 'es2022',
      module: 'nodenext',
      strict: true,
      skipLibCheck: true,
      noEmit: true,
      ...options,
    },
  });

/** A user's project outside the checkout, with a space in its path, relway installed, and these files. */
export function createProject(files = {}, packages = []) {
  const root = mkdtempSync(join(tmpdir(), 'relway project '));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const write = (path, content) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  };
  for (const [path, content] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) write(path, content);
  for (const name of ['relway', ...packages]) {
    mkdirSync(dirname(join(root, 'node_modules', name)), { recursive: true });
    symlinkSync(
      resolve(name === 'relway' ? '.' : `node_modules/${name}`),
      join(root, 'node_modules', name),
      'junction',
    );
  }
  const exec = (file, args, input = '') =>
    new Promise((done) => {
      const options = { cwd: root, timeout: 40_000, maxBuffer: 2 ** 26 };
      const child = execFile(file, args, options, (error, out, err) =>
        done({ status: error ? error.code : 0, out, err }),
      );
      child.stdin.on('error', () => {}).end(input);
    });
  return {
    root,
    write,
    exec,
    read: (path) => readFileSync(join(root, path), 'utf8'),
    relway: (...args) => exec(process.execPath, [CLI, ...args]),
    tsc: (...args) => exec(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...args]),
  };
}

/** The text of a config with classless types, each given as source text by id. */
export const configOf = (types, options = '') => `import { createRegistry, defineEntityType } from 'relway';
const types = [${Object.entries(types).map(([id, type]) => `{ id: '${id}', ${type} }`)}];
export default createRegistry({ entityTypes: types.map((type) => defineEntityType(type as never)), ${options} });
`;
