// `@Bundle`: a subclass of an entity class whose links and fields are those of one bundle.
import { type DefinitionProblem, show } from '../base/error.js';
import { type Bag, isPlainObject, own } from '../base/record.js';
import { sameData } from '../plugin/data.js';
import { classDecorator } from '../plugin/decorate.js';
import { originOf } from '../plugin/discover.js';
import type { Draft } from '../plugin/draft.js';
import {
  isDeclaration,
  lineage,
  ownDeclarations,
  ownEntries,
  type PluginClass,
  type PluginDecorator,
  type PluginSource,
  type Property,
} from '../plugin/metadata.js';
import type { Origin } from '../plugin/provenance.js';
import { declaredTypeId, ENTITY_TYPES, type Module } from './declarations.js';
import { linkKey, relOfKey } from './link.js';

const BUNDLES = 'entityBundles';

/** Makes a subclass of an entity class the class of one bundle, with its own links and fields. List it in `entityTypes`. */
export function Bundle(name: string): PluginDecorator {
  return classDecorator({ pluginType: BUNDLES, decorator: '@Bundle', options: { id: name } });
}

const isBundleClass = (source: unknown): source is PluginClass =>
  typeof source === 'function' && ownDeclarations(source, BUNDLES).length > 0;

interface Listed {
  readonly Class: PluginClass;
  readonly module?: Module;
}

/** Takes the bundle classes out of the lists of entity types. */
export function separateBundleClasses(listed: readonly PluginSource[], modules: readonly Module[]) {
  const within = (sources: unknown, module?: Module) =>
    [sources ?? []]
      .flat()
      .filter(isBundleClass)
      .map((Class): Listed => ({ Class, module }));
  const without = (sources: readonly PluginSource[] = []) => [sources].flat().filter((it) => !isBundleClass(it));
  const all = [
    ...within(listed),
    ...modules.flatMap((it) => within([it.entityTypes ?? [], it.plugins ?? []].flat(), it)),
  ];
  return {
    plugins: without(listed),
    modules: modules.map((module) => ({ ...module, entityTypes: without(module.entityTypes) })),
    bundleClasses: all.filter(({ Class }, at) => all.findIndex((other) => other.Class === Class) === at),
  };
}

/** Bundles that share a field's name share its column, and so all its options. Gives a fault if they cannot. */
function addField(draft: Draft, property: Property, bundle: string, origin: Origin): string | undefined {
  const name = property.path[1] as string;
  const { bundles: named, ...options } = property.value as Bag;
  const { bundles, ...known } = (own(draft.data.fields as Bag, name) ?? { bundles: [], ...options }) as Bag;
  if (named !== undefined)
    return `its field "${name}" has "bundles", but belongs to its class's bundle. Remove that option.`;
  if (!Array.isArray(bundles))
    return `it declares the field "${name}", which all bundles have already. Remove one of the two.`;
  if (!sameData(known, options))
    return `its field "${name}" differs from that of the bundle "${bundles[0]}", with which it shares a column. Give both the same options, or rename one.`;
  draft.apply({ ...property, value: { ...options, bundles: [...new Set([...bundles, bundle])] } }, origin);
  return undefined;
}

function addProperty(draft: Draft, property: Property, bundle: string, origin: Origin): string | undefined {
  const { path, value, decorator } = property;
  const [group, key] = path;
  if (group === 'fields' && path.length === 2 && isPlainObject(value)) return addField(draft, property, bundle, origin);
  if (group !== 'links' || path.length !== 2 || !isPlainObject(value))
    return `${decorator} sets ${show(path.join('.'))}, but a bundle can only add links and fields. Move that to the entity class.`;
  const link = { ...value, bundle };
  draft.apply({ ...property, path: ['links', linkKey(relOfKey(key as string), link)], value: link }, origin);
  return undefined;
}

function addBundleClass(draft: Draft, { Class, module }: Listed, bundle: string): (string | undefined)[] {
  const known = (draft.data.bundleClasses ?? {}) as Record<string, PluginClass>;
  const existing = own(known, bundle);
  if (existing) return [`the bundle "${bundle}" has the class ${existing.name} already. Keep one.`];
  draft.overlay([['bundleClasses', { [bundle]: Class }]], originOf('@Bundle', Class, module));
  const classes = lineage(Class);
  const below = classes.slice(
    0,
    classes.findIndex((it) => ownDeclarations(it, ENTITY_TYPES).length > 0),
  );
  // A subclass overrides what it inherits, so only the nearest class that sets a path counts.
  const isSetBy = (other: object, { path }: Property) =>
    ownEntries(other).some((it) => !isDeclaration(it) && sameData(it.path, path));
  return below.flatMap((each, at) =>
    ownEntries(each).map((entry) =>
      isDeclaration(entry) || below.slice(0, at).some((nearer) => isSetBy(nearer, entry))
        ? undefined
        : addProperty(draft, entry, bundle, originOf(entry.decorator, each, module)),
    ),
  );
}

/** Adds each bundle class, with its links and fields, to the draft of the type that it extends. */
export function addBundleClasses(
  drafts: ReadonlyMap<string, Draft>,
  listed: readonly Listed[],
  problems: DefinitionProblem[],
): void {
  for (const each of listed) {
    const { Class } = each;
    const [bundle, typeId] = [ownDeclarations(Class, BUNDLES)[0]?.options.id, declaredTypeId(Class)];
    const draft = drafts.get(typeId as string);
    let faults: (string | undefined)[];
    if (typeof bundle !== 'string' || bundle === '')
      faults = [`its name cannot be ${show(bundle)}. Write @Bundle('name').`];
    else if (ownDeclarations(Class, ENTITY_TYPES).length > 0)
      faults = ['it has @EntityType too. Remove one of the two.'];
    else if (typeId === undefined) faults = ['it extends no entity class. Extend one that has @EntityType.'];
    else if (!draft) faults = [`its entity type "${typeId}" is not in this registry. List that class too.`];
    else faults = addBundleClass(draft, each, bundle);
    for (const fault of faults.filter(Boolean))
      problems.push({ code: 'INVALID_DECLARATION', message: `@Bundle on class ${Class.name}: ${fault}` });
  }
}
