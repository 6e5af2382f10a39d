import { createRequire, register } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Bag } from '../core/base/record.js';
import { nearestFile } from './files.js';
import { type CompiledFiles, compileWithMetadata } from './project-compiler.js';

interface CommonJsModule {
  _compile(code: string, path: string): void;
}

/** Puts compiled files before tsx, which still resolves every import and compiles all other files. */
function preferCompiled(files: CompiledFiles): void {
  const { extensions } = createRequire(import.meta.url);
  // tsx leaves `.cts` to the loader of `.js`.
  for (const extension of ['.ts', '.cts', '.js']) {
    const next = extensions[extension];
    if (!next) continue;
    extensions[extension] = (module, path) => {
      const code = files.get(path);
      return code === undefined ? next(module, path) : (module as unknown as CommonJsModule)._compile(code, path);
    };
  }
  register('./compiled-hooks.js', import.meta.url, { data: files });
}

/** Imports a file of the user's project, compiled as its tsconfig says. */
export async function importTypeScript(path: string): Promise<Bag> {
  // The file's own tsconfig says which decorator mode it is in, wherever the command runs.
  const tsconfig = process.env.TSX_TSCONFIG_PATH ?? nearestFile('tsconfig.json', dirname(path));
  if (tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  (await import('tsx/cjs/api')).register();
  (await import('tsx/esm/api')).register({ tsconfig: tsconfig ?? false });
  const compiled = tsconfig ? compileWithMetadata(tsconfig) : undefined;
  if (compiled?.size) preferCompiled(compiled);
  return import(pathToFileURL(path).href);
}
