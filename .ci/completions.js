// What an editor offers inside a call of url(). TypeScript 7 has no JavaScript API, so this asks version 5.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { project } from './scratch.js';

const CONFIG = `import { createRegistry, defineEntityType } from 'relway';
const post = defineEntityType({ id: 'post', links: { canonical: false, archive: '/{year}/{post}', collection: '/posts' } });
export default createRegistry({ entityTypes: [post, defineEntityType({ id: 'tag' })] });
`;

/** The cursor is at the bar. */
const OFFERS = {
  "url('|')": ['post', 'tag'],
  "url('post', '|')": ['archive', 'collection'],
  "url('post', 'archive', { params: { | } })": ['post', 'year'],
};

/** Runs in a folder below the matrix's, where relway is installed. */
export function checkCompletions(typescriptFolder) {
  const ts = createRequire(import.meta.url)(typescriptFolder);
  const { folder, write, run } = project('matrix/editor', {
    'package.json': { type: 'module' },
    'relway.config.ts': CONFIG,
  });
  run(join(folder, '../node_modules/.bin/relway'), 'build');
  for (const [call, expected] of Object.entries(OFFERS)) {
    const source = `import registry from './relway.config.js';\nregistry.${call};`;
    write('use.ts', source.replace('|', ''));
    const files = ['use.ts', 'relway.generated/links.d.ts'].map((name) => join(folder, name));
    const service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => true,
      getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext }),
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      getScriptFileNames: () => files,
      getScriptVersion: () => '1',
      getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(readFileSync(file, 'utf8')),
    });
    const offered = service.getCompletionsAtPosition(files[0], source.indexOf('|'), {})?.entries ?? [];
    assert.deepEqual(offered.map(({ name }) => name).sort(), expected, call);
  }
}
