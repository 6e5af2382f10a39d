// Finds the component folders below a directory, by the names of their files alone.
import { messageOf } from '../../../core/base/error.js';
import { nodeModules } from './node.js';

/** The paths of one component's files. */
export interface ComponentFiles {
  readonly name: string;
  readonly component: string;
  readonly css?: string;
  readonly js?: string;
}

export type Report = (file: string, cause: string) => void;

const COMPONENT_FILE = /\.component\.[cm]?[jt]sx?$/i;

async function entriesOf(directory: string, report: Report): Promise<{ files: string[]; folders: string[] }> {
  const { fs, path } = nodeModules();
  const entries = { files: [] as string[], folders: [] as string[] };
  for (const name of (await fs.readdir(directory)).sort()) {
    if (name.startsWith('.') || name === 'node_modules') continue;
    await fs.stat(path.join(directory, name)).then(
      (stats) => (stats.isDirectory() ? entries.folders : entries.files).push(name),
      (error) => report(path.join(directory, name), `it cannot be read. ${messageOf(error)}`),
    );
  }
  return entries;
}

/** Why a file that looks like part of the component `name` would never be used. */
function unusedBecause(file: string, name: string, files: readonly string[]): string | undefined {
  const expected = [`${name}.component.ts`, `${name}.component.js`, `${name}.css`, `${name}.js`];
  if (expected.includes(file)) return undefined;
  if (COMPONENT_FILE.test(file))
    return `a component's file is NAME/NAME.component.ts or .js, so here "${expected[0]}". Rename the file or the folder.`;
  if (/\.css$/i.test(file))
    return `only a component's NAME/NAME.css is attached. Rename the file, or move its rules there.`;
  if (!files.some((it) => COMPONENT_FILE.test(it))) return undefined;
  const isScript = file.replace(/\.m?[jt]s$/i, '').toLowerCase() === name.toLowerCase();
  return isScript && !files.includes(`${name}.js`) ? `only "${name}.js" is attached. Rename or compile it.` : undefined;
}

/** `above` holds the real paths of the enclosing folders, to notice a symbolic link that leads back to one. */
export async function scan(
  directory: string,
  report: Report,
  above: readonly string[] = [],
): Promise<ComponentFiles[]> {
  const { fs, path } = nodeModules();
  const real = await fs.realpath(directory);
  if (above.includes(real)) {
    report(directory, 'it links to a folder that contains it. Remove the link.');
    return [];
  }
  const name = path.basename(directory);
  const { files, folders } = await entriesOf(directory, report);
  const find = (suffix: string) => (files.includes(name + suffix) ? path.join(directory, name + suffix) : undefined);
  for (const file of files) {
    const cause = unusedBecause(file, name, files);
    if (cause) report(path.join(directory, file), cause);
  }
  const below: ComponentFiles[] = [];
  for (const folder of folders) below.push(...(await scan(path.join(directory, folder), report, [...above, real])));

  // Where a compiler has written the .js beside the .ts, the .js is the one that runs everywhere.
  const [component, css, js] = [find('.component.js') ?? find('.component.ts'), find('.css'), find('.js')];
  if (component) {
    for (const inner of below) report(inner.component, `it is inside the component "${name}". Move its folder out.`);
    return [{ name, component, css, js }];
  }
  // A script beside folders of components may be the module that discovers them.
  const orphan = css ?? (below.length === 0 && above.length > 0 ? (js ?? find('.ts')) : undefined);
  if (orphan) report(orphan, `its folder has no "${name}.component.ts" or "${name}.component.js". Add one.`);
  return below;
}
