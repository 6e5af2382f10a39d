// Names that relway ignores, or takes for others, because they are a letter off.

import { own } from '../../core/base/record.js';
import { nearest, suggest } from '../../core/base/suggest.js';
import { misplacedRules } from '../../core/entity/check.js';
import { BUILT_IN_RELS, foldRel } from '../../core/entity/rels.js';
import { IANA_RELATIONS } from '../../core/link/iana.js';
import type { BuildWarning } from '../../core/plugin/draft.js';
import { customProperties } from '../../core/registry/save-manifest.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

const OPTIONS = ['label', 'keys', 'idType', 'bundles', 'links', 'params', 'handlers', 'fields', 'replaces'];
const HANDLERS = ['access', 'storage', 'beforeSave'];
const HOOKS = ['entityTypes', 'fieldTypes', 'components'];
const ACCESS_METHODS = ['access', 'fieldAccess', 'listFilter'];

/** The `names` that are one edit away from a known name, each with that name. */
function typosAmong(names: readonly string[], known: readonly string[]): [name: string, meant: string][] {
  return names.flatMap((name): [string, string][] => {
    const meant = known.includes(name) ? undefined : nearest(name, known, 1);
    return meant ? [[name, meant]] : [];
  });
}

function accessTypos(source: object = {}): [string, string][] {
  const holders = typeof source === 'function' ? [source.prototype] : [source, Object.getPrototypeOf(source)];
  return typosAmong(
    holders.flatMap((holder) => Object.getOwnPropertyNames(holder ?? {})),
    ACCESS_METHODS,
  );
}

export function moduleTypos({ declarations }: Core): { code: string; message: string }[] {
  return declarations.modules.flatMap(({ id, alter = {}, access }) =>
    Object.entries({ alter: typosAmong(Object.keys(alter), HOOKS), access: accessTypos(access) }).flatMap(
      ([hook, found]) =>
        found.map(([name, meant]) => ({
          code: 'NAME_TYPO',
          message: `Module "${id}": the hook ${hook}.${name} never runs. Did you mean "${meant}"?`,
        })),
    ),
  );
}

export function typosIn({ definition, handlers, links }: RuntimeType): BuildWarning[] {
  const faults: BuildWarning[] = misplacedRules(definition);
  const add = (path: string[], cause: string, meant: string) =>
    faults.push(['NAME_TYPO', path, `${cause}. Did you mean "${meant}"?`]);
  const custom = customProperties(definition);
  const misplaced = custom
    .filter((name) => HANDLERS.includes(name) && !faults.some(([, path]) => path[0] === name))
    .map((name) => [name, `handlers: { ${name} }`] as const);
  for (const [name, meant] of [...typosAmong(custom, OPTIONS), ...misplaced])
    add([name], `"${name}" is only a custom property`, meant);
  for (const [name, meant] of typosAmong(Object.keys(definition.handlers), HANDLERS))
    add(['handlers', name], `relway never calls the handler "${name}"`, meant);
  for (const [name, meant] of accessTypos(handlers.source('access')))
    add(['handlers', 'access'], `relway never calls ${name}() of its access handler`, meant);

  // Short names, such as nid and uid, are a letter apart on purpose.
  const keys = Object.entries(definition.keys).filter(
    ([, name]) => typeof name === 'string' && name.length > 3 && !own(definition.fields, name),
  );
  for (const [role, key = ''] of keys) {
    for (const [, meant] of typosAmong([key], Object.keys(definition.fields)))
      add(['keys', role], `its ${role} key "${key}" is no declared field`, meant);
  }
  for (const name of Object.keys(definition.handlers)) {
    const rel = /^controller\.(.+)/.exec(name)?.[1] ?? 'default';
    if (rel === 'default' || links.find(rel)) continue;
    const hint = suggest(
      rel,
      links.slots.map((slot) => slot.rel),
    );
    faults.push(['NAME_TYPO', ['handlers', name], `"${name}" never runs, as there is no link "${rel}". ${hint}`]);
  }
  return faults;
}

const COMMON_RELS = ['author', 'related', 'search', 'replies', 'about'];

/**
 * The rel that this one is likely a typo of. A short rel is compared with the common ones only, since many short words
 * are one letter from some IANA name.
 */
export function meantRel({ relations }: Core, rel: string): string | undefined {
  const name = foldRel(rel);
  if (IANA_RELATIONS.has(name) || BUILT_IN_RELS.includes(name) || relations.registered.has(name) || name.includes(':'))
    return undefined;
  const meant =
    nearest(name, BUILT_IN_RELS, name.length >= 9 ? 2 : 1) ??
    nearest(name, name.length >= 7 ? IANA_RELATIONS : COMMON_RELS, 1);
  // "archive" beside "archives" is another word, not a typo.
  return meant === `${name}s` || name === `${meant}s` ? undefined : meant;
}
