// One program, compiled by each tool in each decorator mode and run on each runtime, must print one result.
import { join } from 'node:path';
import { checkCompletions } from './completions.js';
import { pack, project } from './scratch.js';

const PROGRAM = `import { createRegistry, EntityType, Field, Handler, Link, MemoryStorage, PluginProperty } from 'relway';
import { createHandler } from 'relway/http';

let mode = '';
const spy = (...args: unknown[]) => { mode = args.length === 1 ? 'legacy' : 'standard'; };

@spy
@Link('canonical', '/node/{node}')
@EntityType({ id: 'node', idType: 'integer' })
@Link('edit-form', '/node/{node}/edit')
@Handler('access', { access: () => true })
@PluginProperty({ key: ['a', 'b'], value: 1 })
class Content {
  id = 7;
  @Field({ type: 'string' }) title = 'Hello';
  @Field({ type: 'reference', target: 'node', rel: 'up' }) parent?: number;
}
@EntityType({ id: 'page' })
class Page extends Content {
  @Field({ type: 'text' }) body = '';
}
class Proxied extends Content {}

const registry = createRegistry({ entityTypes: [Content, Page], defaultHandlers: { storage: MemoryStorage } });
await registry.storage(Content).save(new Content());
const response = await createHandler(registry).fetch(new Request('http://localhost/node/7'));
console.log(JSON.stringify([mode, registry.definitions(), registry.url(new Proxied()), await response.text()]));
`;

const tools = project('matrix', { 'package.json': { type: 'module' } });
tools.install(
  pack(),
  'ts5@npm:typescript@5',
  'ts7@npm:typescript@7',
  'esbuild',
  '@swc/core',
  '@types/node@20',
  'node24@npm:node@24',
  'bun',
  'deno',
);
const tool = (path) => join(tools.folder, 'node_modules', path);
const RUNTIMES = {
  node: [process.execPath],
  node24: [tool('node24/bin/node')],
  bun: [tool('.bin/bun')],
  deno: [tool('.bin/deno'), 'run', '--no-check', '--allow-read'],
};
for (const [name, [file]] of Object.entries(RUNTIMES)) console.log(name, tools.run(file, '--version').split('\n')[0]);

let expected;
function report(mode, label, action) {
  let outcome;
  try {
    const [actualMode, ...result] = JSON.parse(action());
    expected ??= JSON.stringify(result);
    const isRight =
      actualMode === mode &&
      JSON.stringify(result) === expected &&
      result[0][1].fields.title &&
      result[1] === '/node/7';
    outcome = isRight ? 'ok' : `DIFFERS: ${actualMode} ${JSON.stringify(result)}`;
  } catch (error) {
    outcome = `FAILED: ${error.message}`;
  }
  if (outcome !== 'ok') process.exitCode = 1;
  console.log(`${mode.padEnd(9)}${label.padEnd(28)}${outcome}`);
}

for (const mode of ['standard', 'legacy']) {
  const experimentalDecorators = mode === 'legacy';
  const { run } = project(`matrix/${mode}`, {
    'package.json': { type: 'module', dependencies: { relway: '*' } },
    'main.ts': PROGRAM,
    'tsconfig.json': {
      compilerOptions: {
        target: 'es2022',
        module: 'nodenext',
        strict: true,
        skipLibCheck: true,
        types: ['node'],
        experimentalDecorators,
      },
      files: ['main.ts'],
    },
    'deno.json': { compilerOptions: experimentalDecorators ? { experimentalDecorators } : {} },
    '.swcrc': {
      jsc: {
        target: 'es2022',
        parser: { syntax: 'typescript', decorators: true },
        transform: experimentalDecorators ? { legacyDecorator: true } : { decoratorVersion: '2022-03' },
      },
    },
  });
  const swc =
    "fs.mkdirSync('swc'); fs.writeFileSync('swc/main.js', require('@swc/core').transformFileSync('main.ts').code)";
  const compilers = {
    tsc5: [process.execPath, tool('ts5/bin/tsc'), '--outDir', 'tsc5'],
    tsc7: [process.execPath, tool('ts7/bin/tsc'), '--outDir', 'tsc7'],
    swc: [process.execPath, '--input-type=commonjs', '-e', swc],
    esbuild: [
      tool('.bin/esbuild'),
      'main.ts',
      '--bundle',
      '--minify',
      '--format=esm',
      '--target=es2022',
      '--outdir=esbuild',
    ],
  };
  for (const [compiler, command] of Object.entries(compilers)) {
    run(...command);
    for (const [name, runtime] of Object.entries(RUNTIMES))
      report(mode, `${compiler} on ${name}`, () => run(...runtime, `${compiler}/main.js`));
  }
  for (const name of ['node', 'node24'])
    report(mode, `tsx on ${name}`, () => run(...RUNTIMES[name], '--import', 'tsx', 'main.ts'));
  for (const name of ['bun', 'deno']) report(mode, `${name} on the source`, () => run(...RUNTIMES[name], 'main.ts'));
}

checkCompletions(tool('ts5'));
console.log('An editor completes type ids, rels and params: ok');
