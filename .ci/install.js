// Installs the package as users do. The git install takes the last commit, not the working tree.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkGeneratedSite } from './generated-site.js';
import { checkLowestPeers } from './lowest-peers.js';
import { checkNest } from './nest.js';
import { pack, project, run } from './scratch.js';
import { checkTypeorm } from './typeorm.js';

const TSC = resolve('node_modules/.bin/tsc');
const { peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const quickStart = readFileSync('examples/quick-start.ts', 'utf8');
const printed = [...quickStart.matchAll(/\); \/\/ (.*)/g)].map(([, line]) => `${line}\n`).join('');
// A package that builds on relway must be able to name the type of all that it exports.
const LIBRARY = `import * as relway from 'relway';
import { createPluginManager, definePluginType } from 'relway/plugin';
import { parseTemplate } from 'relway/template';
export const type = relway.defineEntityType({ id: 'a' });
export const module_ = relway.defineModule({ id: 'm', entityTypes: [type] });
export const registry = relway.createRegistry({ modules: [module_] });
export const results = { hal: relway.halLinks([]), match: registry.match('/'), resolved: registry.resolve('/'), routes: registry.routes() };
export const more = { storage: registry.storage('a'), definition: registry.definition('a'), template: parseTemplate('') };
export const Title = () => relway.Field({ type: 'string' });
export const Home = () => relway.Link('home', '/');
export const Filter = definePluginType<{ weight: number }>({ id: 'filters' });
export const filters = createPluginManager(Filter);
`;
const tarball = pack();
// A git install fetches the dev dependencies to build. better-sqlite3 would compile for minutes, and is not used there.
process.env.MAKE = 'true';

run('.', 'npx', 'publint', '--strict', tarball);
run('.', 'npx', 'attw', tarball);
console.log('ok: publint and are-the-types-wrong');

for (const [name, source] of Object.entries({ tarball, 'git URL': `git+${pathToFileURL('.')}` })) {
  const app = project(name, { 'main.mts': quickStart });
  app.install(source);
  assert.equal(app.run('npx', 'tsx', 'main.mts'), printed);
  app.run('npx', 'relway', 'init');
  app.run('npx', 'relway', 'generate', 'entity', 'Book');
  assert.match(app.run('npx', 'relway', 'routes'), /entity\.book\.edit_form/);
  app.run('npx', 'relway', 'build');
  for (const peer of [...Object.keys(peerDependencies), '@types/node'])
    assert.ok(!existsSync(join(app.folder, 'node_modules', peer)), `${peer} was installed`);
  app.write('library.ts', LIBRARY);
  app.run(TSC, '--skipLibCheck', 'false', '--declaration');
  console.log(`ok: from a ${name}, the quick start and the command run, and compile with no optional peer`);
}

await checkGeneratedSite(tarball);
checkNest(tarball);
checkTypeorm(tarball);
checkLowestPeers(tarball, peerDependencies);
