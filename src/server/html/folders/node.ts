// What folders need of Node. Nothing here is a static import, so `relway/html` loads and bundles without a file system.
import { messageOf, RelwayError } from '../../../core/base/error.js';
import type { Bag } from '../../../core/base/record.js';

export function nodeModules() {
  if (!globalThis.process?.getBuiltinModule) {
    const fix = 'List the @Component classes in "plugins", with their "css" and "js" options.';
    throw new RelwayError('INVALID_OPTION', `discoverComponents needs a file system, and here is none. ${fix}`);
  }
  return {
    fs: process.getBuiltinModule('node:fs/promises'),
    path: process.getBuiltinModule('node:path'),
    url: process.getBuiltinModule('node:url'),
  };
}

const load = (specifier: string): Promise<Bag> => import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);

interface TypeScriptLoader {
  import(specifier: string, parent: string): Promise<Bag>;
}

let typeScriptLoader: Promise<TypeScriptLoader> | undefined;

/** With a namespace, tsx compiles only what is imported through it, and leaves the rest of the process alone. */
async function createLoader(): Promise<TypeScriptLoader> {
  const { register } = await load('tsx/esm/api').catch((error) => {
    throw new Error(`TypeScript needs the package tsx. Install it, or compile the file. ${messageOf(error)}`);
  });
  return (register as (options: object) => TypeScriptLoader)({ namespace: `relway-${crypto.randomUUID()}` });
}

/** Node either knows no TypeScript, or only strips types, and then stops at a decorator. */
const needsCompiler = (error: unknown) =>
  error instanceof SyntaxError || /^ERR_(?:UNKNOWN_FILE_EXTENSION|UNSUPPORTED_)/.test(String((error as Bag)?.code));

export async function importFile(file: string): Promise<Bag> {
  const { href } = nodeModules().url.pathToFileURL(file);
  try {
    return await load(href);
  } catch (error) {
    // The CommonJS build, which Jest loads, has `require` in place of `import`, and that takes a path.
    if ((error as Bag)?.code === 'MODULE_NOT_FOUND') return load(file);
    if (!file.endsWith('.ts') || !needsCompiler(error)) throw error;
    typeScriptLoader ??= createLoader();
    return (await typeScriptLoader).import(href, href);
  }
}
