// The state that `boundTo` ties a signed URL to. It is a part of the format that docs/reference/url-life.md describes.
import { isObject, isPlainObject, read } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { referencedTypeId } from '../link/foreign-key.js';
import { idOf } from '../link/id-of.js';
import { unwrapped } from '../link/loaded.js';
import type { Core } from '../runtime/core.js';
import { byName, toHex } from './signature.js';

export const boundKeysOf = ({ declaration: { signed } }: CompiledLink): readonly string[] =>
  typeof signed === 'object' ? signed.boundTo : [];

/** Deeper than this, a value is taken to contain itself. */
const MAX_DEPTH = 64;

/** The same JSON for a value however a driver gives it, or `undefined` if a change of it could not be seen. */
function stateOf(core: Core, given: unknown, depth = 0): unknown {
  const value = unwrapped(given);
  if (value === null) return null;
  if (value === undefined || typeof value === 'function' || depth > MAX_DEPTH) return undefined;
  if (!isObject(value)) return String(typeof value === 'boolean' ? Number(value) : value);
  if (ArrayBuffer.isView(value)) return toHex(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  if (value instanceof ArrayBuffer) return toHex(new Uint8Array(value));
  const inner = (part: unknown) => stateOf(core, part, depth + 1);
  const listOf = (items: Iterable<unknown>) => {
    const states = [];
    for (const item of items) {
      const state = inner(item ?? null);
      if (state === undefined) return undefined;
      states.push(state);
    }
    return states;
  };
  if (Array.isArray(value) || value instanceof Set) return listOf(value);
  if (!isPlainObject(value as unknown) && core.definitionOf(value)) return inner(idOf(value, undefined, core));
  // A subdocument of Mongoose gives what is stored. Its `toJSON` may leave out the very secret that is bound.
  if (isObject(value._doc) && typeof value.toBSON === 'function') return inner(value.toBSON());
  if (typeof value.toJSON === 'function') return inner(value.toJSON());
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  if (entries.length === 0 && !(value instanceof Map) && !isPlainObject(value)) return undefined;
  const members = listOf(entries.filter(([, member]) => member !== undefined).sort(byName));
  return members && { members };
}

/** The text that the binding is a digest of, or the property that cannot be read. */
export function boundText(
  core: Core,
  link: CompiledLink,
  entity: object,
  expires: number,
): string | { readonly unreadable: string } {
  const { definition } = link;
  const state: [string, unknown][] = [];
  for (const name of boundKeysOf(link)) {
    // Only a reference counts as its id. JSON may have an `id` too, and all of it counts.
    const target = core.definition(referencedTypeId(definition, name) ?? '');
    const value = stateOf(core, target ? idOf(unwrapped(read(entity, name)), target, core) : read(entity, name));
    if (value === undefined) return { unreadable: name };
    state.push([name, value]);
  }
  const id = core.type(definition.id).identity.keyOf(idOf(entity, definition, core));
  return JSON.stringify(['relway binding 1', definition.id, id, state.sort(byName), expires]);
}
