// Keys, `params` paths, `via`, `when` and `boundTo` that name a property which the entities do not have.

import { nearest } from '../../core/base/suggest.js';
import { isLinkTo } from '../../core/entity/link.js';
import type { BuildWarning } from '../../core/plugin/draft.js';
import { lineage } from '../../core/plugin/metadata.js';
import { blankEntity } from '../../core/runtime/instance.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { ClassSources } from '../class-source.js';

/** Its arguments, such as `when: { state: Status.Open }`, look like declarations. They may nest two more calls. */
const DECORATOR_CALL = /@\w+\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)/g;

/** Whether the entities of a class have a property. Most compilers leave no trace of one that has no initial value. */
function classHas(
  { plugin: { class: Class } }: RuntimeType,
  blank: object,
  name: string,
  sources: ClassSources,
): boolean {
  if (!Class) return false;
  if ((name in blank && !(name in Object.prototype)) || Reflect.hasMetadata('design:type', Class.prototype, name))
    return true;
  const declaration = new RegExp(
    `(?:^|[;{}),]|\\b(?:declare|public|readonly))[ \\t]*${name.replace(/\W/g, '\\$&')}[?!]?:\\s*[^\\s'"\`]`,
    'm',
  );
  return lineage(Class).some((each) =>
    sources
      .named((each as { name: string }).name)
      .some(({ text }) => declaration.test(text.replace(DECORATOR_CALL, ';'))),
  );
}

/** Each name that the declaration takes for a property, with where it stands and what it is called there. */
function namedProperties({ definition: { keys, links } }: RuntimeType): [name: string, path: string[], role: string][] {
  const ofKeys = Object.entries(keys).flatMap(([role, names]) =>
    [names ?? []].flat().map((name): [string, string[], string] => [name, ['keys', role], `its ${role} key`]),
  );
  const ofLinks = Object.entries(links).flatMap(([key, link]) => {
    const named = (option: string, paths: unknown[]) =>
      paths.flatMap((path): [string, string[], string][] =>
        typeof path === 'string'
          ? [[path.split('.')[0] as string, ['links', key], `"${option}" of link "${key}"`]]
          : [],
      );
    return [
      ...named('params', Object.values(link.params ?? {})),
      ...named('when', typeof link.when === 'object' ? Object.keys(link.when) : []),
      ...named('boundTo', !isLinkTo(link) && typeof link.signed === 'object' ? [...link.signed.boundTo] : []),
      ...named('via', isLinkTo(link) ? [link.via].flat() : []),
    ];
  });
  return [...ofKeys, ...ofLinks];
}

export function unknownProperties(type: RuntimeType, sources: ClassSources): BuildWarning[] {
  const { definition, plugin, handlers } = type;
  const blank = blankEntity(type);
  const declared = Object.keys(definition.fields);
  const known = [...declared, ...Object.keys(blank)];
  return namedProperties(type).flatMap(([name, path, role]): BuildWarning[] => {
    const isKey = path[0] === 'keys';
    // Storage gives an entity each key, whatever its class says.
    const isStored = handlers.source('storage') !== undefined && type.fields.has(name);
    const isOfBundle = Object.keys(definition.bundleClasses ?? {}).some((bundle) => name in blankEntity(type, bundle));
    if (declared.includes(name) || isStored || isOfBundle || classHas(type, blank, name, sources)) return [];
    const meant = nearest(name, known);
    // Plain rows may have any property, unless they come from storage.
    const isCertain =
      plugin.class !== undefined ||
      (!isKey && (handlers.source('storage') !== undefined || (meant && !type.fields.has(name))));
    const fix = meant ? `Did you mean "${meant}"?` : 'Correct it, or declare that property.';
    return isCertain
      ? [['NO_PROPERTY', path, `${role} names "${name}", which is no property of its entities. ${fix}`]]
      : [];
  });
}

/** What is wrong with a placeholder that is no key and no field. */
export function sourceFault(type: RuntimeType, blank: object, name: string, sources: ClassSources): string | undefined {
  const { id, handlers, definition } = type;
  if (classHas(type, blank, name, sources)) {
    const isLost = handlers.source('storage') && !(name in Object.getPrototypeOf(blank));
    return isLost
      ? `{${name}} reads a property that is no field, so it is never stored. Declare that field.`
      : undefined;
  }
  const fix =
    definition.keys.revision && /rev|version/i.test(name)
      ? `For the revision, write {${id}_revision}.`
      : `Declare that field, or give the link params: { ${name}: '<property>' }, or { ${name}: null } if callers pass it.`;
  const outcome = type.plugin.class || handlers.source('storage') ? '' : ' for a row that lacks that property';
  return `{${name}} has no known source, so the link stays a template${outcome}. ${fix}`;
}
