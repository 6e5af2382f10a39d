// The commands that show routes: all of them, and the one that a URL matches.

import { deprecationNote } from '../core/describe/url-life.js';
import { splitUrl } from '../core/routing/base-url.js';
import type { Route } from '../core/routing/route.js';
import { loadConfig, type ReportOptions } from './config.js';
import { print, printable, printJson, printTable, type Status } from './output.js';

const notesOn = ({ movedTo, signed, deprecated }: Route): string =>
  [movedTo && `moved to ${movedTo}`, signed && 'signed', deprecated && `deprecated ${deprecationNote(deprecated)}`]
    .filter(Boolean)
    .join('; ');

export async function routes({ config, json, type }: ReportOptions & { type?: string }): Promise<Status> {
  const { registry } = await loadConfig(config);
  const id = type === undefined ? undefined : registry.definition(type).id;
  const listed = registry.routes().filter(({ entityType }) => id === undefined || entityType === id);
  if (json) printJson(listed);
  else if (listed.length === 0) print('There are no routes. Add an entity type with "relway generate entity NAME".');
  else {
    const notes = listed.map(notesOn);
    const hasNotes = notes.some(Boolean);
    const rows = listed.map(({ name, language, methods, template, operation }, at) => [
      language === undefined ? name : `${name} (${language})`,
      methods.join(',') || '-',
      template,
      operation,
      ...(notes[at] ? [notes[at]] : []),
    ]);
    printTable(rows, ['NAME', 'METHODS', 'TEMPLATE', 'OPERATION', ...(hasNotes ? ['NOTES'] : [])]);
  }
  return 0;
}

export async function match({ config, json }: ReportOptions, url: string): Promise<Status> {
  const { registry, core } = await loadConfig(config);
  const found = registry.match(url);
  if (json) printJson(found ?? null);
  else if (found) {
    const { name, entityType, rel, template, methods, operation } = found.route;
    const values = Object.entries(found.params).map(([key, value]) => [`{${key}}`, JSON.stringify(value)]);
    printTable([
      ...Object.entries({ route: name, type: entityType, rel, template, methods: methods.join(','), operation }),
      ...(found.language === undefined ? [] : [['language', found.language]]),
      ...(notesOn(found.route) ? [['notes', notesOn(found.route)]] : []),
      ...values,
    ]);
  } else {
    const { baseUrl } = core.site;
    const outside = baseUrl
      ? ` It is not under the baseUrl ${baseUrl}.`
      : splitUrl(url).origin
        ? ' The registry has no baseUrl, so pass the path alone.'
        : ' A path starts with "/".';
    print(`No route matches ${printable(url)}.${core.router.locate(url) ? '' : outside}`);
  }
  return found ? 0 : 1;
}
