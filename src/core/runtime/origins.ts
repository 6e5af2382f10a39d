// What is known of an object besides its class: what it was copied from, or which type it was loaded as.

import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError, show } from '../base/error.js';
import { isObject } from '../base/record.js';
import { requireClass } from '../plugin/decorator-target.js';
import type { PluginDecorator } from '../plugin/metadata.js';

/** An entity type, in any form that the public API takes. */
type TypeName = string | object;

/** The object that a copy was made from. */
export interface Origin {
  readonly source: object;
  /** The type of `source`, if that is a plain row. */
  readonly type?: TypeName;
  /** The property of `source` behind each member that the copy calls otherwise. */
  readonly names?: ReadonlyMap<string, string>;
  /**
   * `stated` comes from `represents`, and `serialized` from a serializer. A `converted` copy is a DTO that a library
   * made for the app, and stands for its source only if its class has `@Represents`.
   */
  readonly kind: 'stated' | 'serialized' | 'converted';
}

/** A process may hold this package twice, as ESM and as CommonJS. If each had its own maps, secrets would slip between them. */
function shared<Value>(name: string, empty: Value): Value {
  const [all, key] = [globalThis as Record<symbol, Value>, Symbol.for(`relway.${name}`)];
  all[key] ??= empty;
  return all[key];
}

const sharedMap = <Value>(name: string) => shared(name, new WeakMap<object, Value>());

export const origins = sharedMap<Origin>('origins');

/** By DTO class. */
export const representedTypes = sharedMap<TypeName>('representedTypes');

const dtoClasses = shared<WeakRef<{ readonly name: string }>[]>('dtoClasses', []);

/** The keys of `representedTypes`, for a document that knows a class only by its name. */
export const representingClasses = (): { readonly name: string }[] => dtoClasses.flatMap((it) => it.deref() ?? []);

/** The type ids of the entities that relway made or loaded and whose class cannot tell: plain rows, and those of derived types. */
export const typeIdsOfRows = sharedMap<string>('typeIdsOfRows');

/**
 * Says that `copy`, such as a spread or a DTO, stands for `entity`, and gives `copy` back. Its body is sent as it is, less
 * the entity's hidden and denied fields, while links and access follow `entity`. Pass `type` if `entity` is a plain row.
 */
export function represents<Copy extends object>(copy: Copy, entity: object, type?: TypeName): Copy {
  for (const [name, value] of Object.entries({ copy, entity })) {
    const fault = ignoreIfPending(value)
      ? 'a promise'
      : Array.isArray(value)
        ? 'a list'
        : !isObject(value) && show(value);
    const fix = 'Pass one object and its loaded entity, as in represents({ ...post }, post).';
    if (fault) throw new RelwayError('INVALID_VALUE', `represents: "${name}" cannot be ${fault}. ${fix}`);
  }
  origins.set(copy, { source: entity, type, kind: 'stated' });
  return copy;
}

/** Makes the instances of a DTO class rows of an entity type. A class that is derived from it needs its own. */
export function Represents(type: TypeName): PluginDecorator {
  return (target, context) => {
    requireClass('@Represents', target, context);
    if (typeof type !== 'string' && typeof type !== 'function' && !isObject(type)) {
      const fix = "Pass an entity class. If the two files import each other, pass the type's id.";
      throw new RelwayError('INVALID_DECLARATION', `@Represents on ${show(target)} was given ${show(type)}. ${fix}`);
    }
    representedTypes.set(target, type);
    dtoClasses.push(new WeakRef(target));
  };
}
