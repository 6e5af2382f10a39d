// What `--from` names, and the driver that the project has for it. No message here repeats a URL.
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { show } from '../../core/base/error.js';
import { Exit } from '../output.js';

export interface SqliteSource {
  readonly driver: 'better-sqlite3' | 'libsql';
  readonly file: string;
}

export interface PostgresSource {
  readonly driver: 'pg';
  readonly url: string;
  /** The same without its password. Only this one may be written or shown. */
  readonly publicUrl: string;
}

export type Source = SqliteSource | PostgresSource;

const projectRequire = () => createRequire(resolve('package.json'));

/** Loads the project's own copy of a package, which the generated code will use too. */
export const loadPackage = <Exports>(name: string): Exports => projectRequire()(name);

function isInstalled(name: string): boolean {
  try {
    return Boolean(projectRequire().resolve(name));
  } catch {
    return false;
  }
}

/** The first of the drivers that is installed. If none is, the last is the one to install. */
function findDriver<Name extends string>(drivers: readonly Name[]): Name {
  const driver = drivers.find(isInstalled);
  const missing = [...(isInstalled('kysely') ? [] : ['kysely']), ...(driver ? [] : drivers.slice(-1))];
  if (driver && missing.length === 0) return driver;
  throw new Exit(2, `This project lacks ${missing.join(' and ')}. Run: npm install ${missing.join(' ')}`);
}

function postgresSource(text: string): PostgresSource {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // After a "/", "?" or "#" in a password, the rest of it would be taken for another part of the URL.
  if (!url || (url.pathname + url.search + url.hash).includes('@')) {
    const form = 'Write postgres://USER:PASSWORD@HOST:PORT/DATABASE';
    throw new Exit(2, `--from is no valid URL. ${form}, and percent-encode any "@", "/", "?" or "#" within a part.`);
  }
  url.password = '';
  url.hash = '';
  for (const name of [...url.searchParams.keys()])
    if (/pass|pwd|secret|token/i.test(name)) url.searchParams.delete(name);
  return { driver: findDriver(['pg']), url: text, publicUrl: url.href };
}

export function sourceOf(from: string): Source {
  if (/^postgres(?:ql)?:\/\//i.test(from)) return postgresSource(from);
  if (statSync(from, { throwIfNoEntry: false })?.isFile())
    return { driver: findDriver(['better-sqlite3', 'libsql']), file: from };
  const mayHoldPassword = /:\/\/|[@=]/.test(from);
  const cause = mayHoldPassword ? '--from names no file' : `There is no file ${show(from)}`;
  throw new Exit(2, `${cause}. Pass a SQLite file, or a URL that starts with postgres://.`);
}
