// The one lookup of which entity an object stands for: `represents` or a serializer's tie, then its class, then `typeOf`.
import { RelwayError } from '../base/error.js';
import type { Bag } from '../base/record.js';
import type { Core } from './core.js';
import { type Origin, origins, representedTypes, typeIdsOfRows } from './origins.js';
import type { RuntimeType } from './runtime-type.js';

/** An object that another was copied from. */
export interface Source {
  readonly object: object;
  /** Its property behind each member that the copy calls otherwise. */
  readonly names?: ReadonlyMap<string, string> | undefined;
  /** The copy is not of this object, but may hold copies of its parts. */
  readonly isLoose?: boolean;
}

/** Where an object came from. */
export interface Trace {
  /** The entity, if `type` is set. Otherwise the earliest object that is known, which its place may give a type. */
  entity: object;
  type: RuntimeType | undefined;
  /** The steps from the object back to `entity`. */
  sources: readonly Source[];
}

const NO_SOURCES: readonly Source[] = [];

/** The type that an object has by itself. */
export function ownType(core: Core, object: object): RuntimeType | undefined {
  return core.typeOfEntity(object) ?? core.types.get(typeIdsOfRows.get(object) as string);
}

/** A row in its own right. A field that it took under another name is still that field, and may be a secret. */
function withFieldNames(core: Core, row: Trace, { source, names }: Origin): Trace {
  const fields = row.type?.definition.fields;
  if (!fields) return row;
  // An entity may also be made from input, whose names are no fields unless they are declared.
  const isFromRow = representedTypes.has(row.entity.constructor) || ownType(core, source) === row.type;
  const moved = [...(names ?? [])].filter(([, field]) => isFromRow || Object.hasOwn(fields, field));
  // A `@Transform` that moves a field leaves no name, so the text of a hidden one tells.
  for (const [field, text] of Object.entries(source)) {
    if (!fields[field]?.hidden || typeof text !== 'string' || text === '') continue;
    for (const [name, value] of Object.entries(row.entity))
      if (value === text && (source as Bag)[name] !== text) moved.push([name, field]);
  }
  const fieldNames = new Map(moved.filter(([name]) => !Object.hasOwn(fields, name)));
  return fieldNames.size > 0 ? { ...row, sources: [{ object: row.entity, names: fieldNames }] } : row;
}

function follow(core: Core, object: object, origin: Origin, depth: number): Trace {
  const { source, names, kind } = origin;
  const own: Trace = { entity: object, type: ownType(core, object), sources: NO_SOURCES };
  const stated = origin.type === undefined ? undefined : core.type(origin.type);
  if (source === object) return { ...own, type: stated ?? own.type };
  if (kind === 'converted' && !representedTypes.has(object.constructor)) return withFieldNames(core, own, origin);

  const earlier = stated ? { entity: source, type: stated, sources: NO_SOURCES } : trace(core, source, depth + 1);
  // A DTO or an entity that was made from something else is a row in its own right.
  const isOther = kind === 'converted' ? earlier.type !== own.type : kind === 'serialized' && !earlier.type;
  if (own.type && isOther) return withFieldNames(core, own, origin);
  const sources = [{ object: source, names }, ...earlier.sources];
  return { entity: earlier.entity, type: earlier.type ?? own.type, sources };
}

/** Far more steps than any app takes. */
const MAX_STEPS = 100;

/** Follows an object's recorded origins back to its entity. It guesses nothing. */
export function trace(core: Core, object: object, depth = 0): Trace {
  const origin = origins.get(object);
  if (origin === undefined) return { entity: object, type: ownType(core, object), sources: NO_SOURCES };
  if (depth < MAX_STEPS) return follow(core, object, origin, depth);
  throw new RelwayError('INVALID_VALUE', 'Two objects represent each other. Write represents(copy, entity), one way.');
}

/** The entity that the subject of a call stands for, if it is an entity or a copy of one. */
export function entityOf(core: Core, subject: unknown): (Trace & { type: RuntimeType }) | undefined {
  const found = typeof subject === 'object' && subject !== null ? trace(core, subject) : undefined;
  return found?.type && (found as Trace & { type: RuntimeType });
}
