import { join } from 'node:path';
import { suggest } from '../../core/base/suggest.js';
import { customProperties, saveManifest } from '../../core/registry/save-manifest.js';
import { ClassSources } from '../class-source.js';
import { loadConfig, type ReportOptions } from '../config.js';
import { readText, withUnixLines, writeAtomically } from '../files.js';
import { Exit, print, printJson, printTable, type Status, warn } from '../output.js';
import { declarationFile } from './declarations.js';
import { wireFile } from './wire-types.js';

interface BuildOptions extends ReportOptions {
  readonly out: string;
  readonly properties?: true | string[];
  readonly check?: boolean;
}

export async function build({ config, json, out, properties = [], check }: BuildOptions): Promise<Status> {
  const { core, registry } = await loadConfig(config);
  const known = [...new Set(registry.definitions().flatMap(customProperties))];
  const wanted = properties === true ? known : properties.flatMap((names) => names.split(','));
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Exit(2, `No entity type has the custom property "${unknown}". ${suggest(unknown, known)}`);

  const { manifest, unsaved } = saveManifest(core, wanted);
  const contents = {
    'links.d.ts': declarationFile(core, out, new ClassSources('.')),
    'wire.d.ts': wireFile(core),
    'manifest.json': `${JSON.stringify(manifest, null, 2)}\n`,
  };
  const files = Object.entries(contents).flatMap(([name, text]) => {
    const path = join(out, name);
    const saved = readText(path);
    // Only a front end needs this file, so a project may do without it.
    if (check && name === 'wire.d.ts' && saved === undefined) return [];
    if (withUnixLines(saved ?? '') === text) return { path, state: 'unchanged' };
    if (!check) writeAtomically(path, text);
    return { path, state: check ? 'stale' : 'written' };
  });
  const isStale = files.some(({ state }) => state === 'stale');
  if (json) printJson({ hash: manifest.hash, files, unsaved });
  else {
    for (const message of unsaved) warn(message);
    printTable(files.map(({ state, path }) => [state, path]));
    if (isStale) print('Run "relway build" without --check to update them.');
  }
  return isStale ? 1 : 0;
}
