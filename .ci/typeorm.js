// The tests run on TypeORM 0.3. This runs the example on TypeORM 1, compiled as TypeORM's own guide says.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { project } from './scratch.js';

const compilerOptions = {
  target: 'es2022',
  module: 'nodenext',
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

const CLIENT = `
server.on('listening', async () => {
  const books = \`http://127.0.0.1:\${(server.address() as AddressInfo).port}/books\`;
  const headers = { 'content-type': 'application/json' };
  await fetch(books, { method: 'POST', headers, body: '{ "title": "Kim", "author": 1 }' });
  await fetch(\`\${books}/1\`, { method: 'PATCH', headers, body: '{ "author": 2 }' });
  const { _embedded } = await (await fetch(\`\${books}?author=1\`)).json();
  console.log(_embedded.item.map(({ title }: { title: string }) => title).join());
  server.close();
});
`;

/** The example with a client. Its `main.ts` prints what `TYPEORM_OUTPUT` matches. */
export const TYPEORM_FILES = {
  'package.json': { type: 'module' },
  'tsconfig.json': { compilerOptions },
  'entities.ts': readFileSync('examples/typeorm/entities.ts', 'utf8'),
  'main.ts': `process.env.PORT = '0';\n${readFileSync('examples/typeorm/main.ts', 'utf8')}${CLIENT}`,
};
export const TYPEORM_OUTPUT = /\nKim\n$/;

export function checkTypeorm(tarball) {
  const app = project('typeorm 1', TYPEORM_FILES);
  app.install(tarball, 'typeorm@1', 'libsql@0.5', 'typescript@5', '@types/node@20');
  app.run('npx', 'tsc');
  assert.match(app.run(process.execPath, 'main.js'), TYPEORM_OUTPUT);
  console.log('ok: the example reads and writes on TypeORM 1');
}
