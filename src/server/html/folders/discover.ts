import { type DefinitionProblem, messageOf, RelwayError, show, throwIfAny } from '../../../core/base/error.js';
import { isObject } from '../../../core/base/record.js';
import {
  type Declaration,
  idOf,
  ownDeclarations,
  type PluginClass,
  type PluginSource,
} from '../../../core/plugin/metadata.js';
import { Component } from '../component.js';
import { importFile, nodeModules } from './node.js';
import { folderPlugin } from './plugin.js';
import { type ComponentFiles, type Report, scan } from './scan.js';

async function resolveDirectory(directory: string | URL): Promise<string> {
  const { fs, path, url } = nodeModules();
  try {
    const isPath = typeof directory === 'string' && !directory.startsWith('file:');
    const resolved = path.resolve(isPath ? directory : url.fileURLToPath(directory));
    await fs.readdir(resolved);
    return resolved;
  } catch (cause) {
    const message = `discoverComponents cannot read ${show(String(directory))}. Pass the path or file URL of a folder.`;
    throw new RelwayError('INVALID_OPTION', `${message} ${messageOf(cause)}`, { cause });
  }
}

async function readText(file: string): Promise<string> {
  const bytes = await nodeModules().fs.readFile(file);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8. Save it in that encoding.');
  }
}

const CSS_TOKEN =
  /\\.|\/\*.*?\*\/|url\(\s*("[^"]*"|'[^']*'|[^)]*)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|@import\b|\/\*|[{}]/gis;

/** A page's CSS is joined into one stylesheet at another URL, where these would fail in silence or spoil the rest. */
async function readCss(file: string): Promise<string> {
  const css = await readText(file);
  let depth = 0;
  for (const [token, address] of css.matchAll(CSS_TOKEN)) {
    if (token === '/*') throw new Error('a comment is not closed. Add "*/".');
    if (token.toLowerCase() === '@import') throw new Error('"@import" cannot work here. Put the rules in this file.');
    if (address && !/^["']?(?:[/#]|[a-z][a-z\d+.-]*:)/i.test(address))
      throw new Error(
        `url(${address}) is relative, and the folder is not served. Serve that file, and give its path from "/".`,
      );
    depth += Number(token === '{') - Number(token === '}');
    if (depth < 0) break;
  }
  if (depth !== 0) throw new Error('its braces do not match. Add the missing one.');
  return css;
}

const STATIC_IMPORT = /^\s*(?:import|export\b[\s\w$,{}*]*?\bfrom)[\s\w$,{}*]*["']([^"']*)["']/gm;

/** The script is served alone, so a browser could not follow an import of a neighbour or a package. */
async function readScript(file: string): Promise<string> {
  const js = await readText(file);
  for (const [, address = ''] of js.replace(/^\s*\/\*.*?\*\//gms, '').matchAll(STATIC_IMPORT)) {
    if (!/^(?:\/|https?:)/.test(address))
      throw new Error(
        `a browser cannot import "${address}" from it. Bundle the script, or serve that file and give its path from "/".`,
      );
  }
  return js;
}

async function importClass({ name, component }: ComponentFiles): Promise<[PluginClass, Declaration]> {
  const { default: exported } = await importFile(component).catch((error) => {
    throw new Error(`it cannot be imported. ${messageOf(error)}`);
  });
  // The default export of a compiled CommonJS file is one level down.
  const Class = isObject(exported) ? exported.default : exported;
  if (typeof Class !== 'function')
    throw new Error('its default export must be its @Component class. Add "export default".');
  const [declaration, another] = ownDeclarations(Class, Component.id);
  if (!declaration || another) throw new Error('its default export must have one @Component decorator of its own.');
  if (declaration.options?.id !== name && idOf(declaration) !== name)
    throw new Error(`its id is ${show(declaration.options?.id)}, and its folder is "${name}". Give both one name.`);
  if (typeof Class.prototype?.render !== 'function') throw new Error('its class has no "render" method. Add one.');
  return [Class as PluginClass, declaration];
}

async function loadFolder(files: ComponentFiles, report: Report): Promise<PluginSource[]> {
  const attempt = async <T>(file: string | undefined, read: (file: string) => Promise<T>) =>
    file === undefined ? undefined : read(file).catch((error) => void report(file, messageOf(error)));
  const texts = { css: await attempt(files.css, readCss), js: await attempt(files.js, readScript) };
  const [Class, declaration] = (await attempt(files.component, () => importClass(files))) ?? [];
  if (!Class || !declaration) return [];
  const attached = Object.entries(texts).filter(([, text]) => text !== undefined);
  for (const [key] of attached) {
    if (declaration.options[key] !== undefined)
      report(files.component, `it has the option "${key}" and the file "${files.name}.${key}". Keep one.`);
  }
  // The decorator's name is in every message about the component, so with the file in it, they all name the file.
  const decorator = `${declaration.decorator} of ${files.component}`;
  return [
    folderPlugin(Class, {
      ...declaration,
      decorator,
      options: { ...declaration.options, ...Object.fromEntries(attached) },
    }),
  ];
}

/**
 * Finds the components below a directory, for a module's `plugins`. Each is a folder `NAME/` with `NAME.component.ts`
 * or `.js`, whose default export is its `@Component` class, and optionally `NAME.css` and `NAME.js`.
 * It rejects with every fault that it finds, each with its file.
 */
export async function discoverComponents(directory: string | URL): Promise<PluginSource[]> {
  const problems: DefinitionProblem[] = [];
  const report: Report = (file, cause) => problems.push({ code: 'INVALID_DECLARATION', message: `${file}: ${cause}` });
  const folders = await scan(await resolveDirectory(directory), report);
  const plugins: PluginSource[] = [];
  for (const files of folders) {
    const first = folders.find(({ name }) => name === files.name) as ComponentFiles;
    if (first === files) plugins.push(...(await loadFolder(files, report)));
    else report(files.component, `the component "${files.name}" is also in ${first.component}. Rename one.`);
  }
  throwIfAny(problems);
  return plugins;
}
