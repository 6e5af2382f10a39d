// Which of a document's named schemas stand for which entity types.
import { RelwayError, show } from '../base/error.js';
import { type Bag, isObject, isPlainObject } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { declaredTypeId } from '../entity/declarations.js';
import { foldName } from '../present/likeness.js';
import type { Subject } from '../registry/typed-url.js';
import type { Core } from '../runtime/core.js';
import { representedTypes, representingClasses } from '../runtime/origins.js';

/** Gives the name of a class's schema. */
export type SchemaNamer = (Class: { readonly name: string }) => string;

/** An enum, such as `Role`, may have the name of an entity type. */
const isScalar = ({ type, enum: values }: Bag) =>
  values !== undefined || (type !== undefined && ![type].flat().some((it) => it === 'object' || it === 'array'));

/** Each entity class, bundle class and `@Represents` class, with the id of its type. */
function classesOf(core: Core): (readonly [{ readonly name: string }, string])[] {
  const ofTypes = [...core.types.values()].flatMap(({ id, plugin, definition }) => {
    // The types that are derived from one class share it, so it tells none of them.
    const own = plugin.provenance.derivedFrom === undefined ? plugin.class : undefined;
    return [own ?? [], ...Object.values(definition.bundleClasses ?? {})].flat().map((Class) => [Class, id] as const);
  });
  const ofDtos = representingClasses().flatMap((Class) => {
    const type = representedTypes.get(Class) as string | object;
    const id = typeof type === 'string' ? type : declaredTypeId(type);
    return id !== undefined && core.types.has(id) ? [[Class, id] as const] : [];
  });
  return [...ofTypes, ...ofDtos];
}

/** The id of the type of each of these schemas that has one: as `given`, by a class's name, or else by the type's. */
export function schemaTypes(
  core: Core,
  schemas: Bag,
  given: Readonly<Record<string, Subject | false>>,
  nameOf: SchemaNamer,
): Map<string, string> {
  const names = Object.keys(schemas).filter((name) => isObject(schemas[name]));
  // @fastify/swagger numbers the schemas of `addSchema`, and keeps the `$id` of each as its title.
  const ownName = (key: string) => (/^def-\d+$/.test(key) ? String((schemas[key] as Bag).title ?? key) : key);
  const refuse = (cause: string) => new RelwayError('INVALID_OPTION', `addLinks: ${cause}`);
  if (!isPlainObject(given))
    throw refuse(`"schemas" cannot be ${show(given)}. Pass types by schema name, such as { PostOut: 'post' }.`);
  const unknown = Object.keys(given).find((name) => !names.some((it) => [it, ownName(it)].includes(name)));
  if (unknown !== undefined)
    throw refuse(
      `"schemas" has ${show(unknown)}, but the document has no such schema. ${suggest(unknown, names.map(ownName))}`,
    );

  const classes = classesOf(core);
  const idOf = (key: string): string | undefined => {
    const name = Object.hasOwn(given, key) ? key : ownName(key);
    if (Object.hasOwn(given, name)) return given[name] === false ? undefined : core.type(given[name]).id;
    if (isScalar(schemas[key] as Bag)) return undefined;
    const byClass = classes.flatMap(([Class, id]) => (nameOf(Class) === name ? id : []));
    const byId = core.types.has(name) ? [name] : [...core.types.keys()].filter((id) => foldName(id) === foldName(name));
    const [id, other] = new Set(byClass.length > 0 ? byClass : byId);
    if (other === undefined) return id;
    throw refuse(`the schema "${name}" may be "${id}" or "${other}". Say which: { schemas: { ${name}: '${id}' } }.`);
  };
  return new Map(names.map((name) => [name, idOf(name)]).filter((it): it is [string, string] => it[1] !== undefined));
}
