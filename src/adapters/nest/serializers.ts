// Nest's serializers turn entities into plain objects, which have no type and may lack what links are made of.
// They can be registered at any depth among the interceptors, so each is made to remember what it was given.
import * as common from '@nestjs/common';
import { isPending } from '../../core/base/awaitable.js';
import { isObject } from '../../core/base/record.js';

type Serializer = { transformToPlain(value: unknown, ...rest: unknown[]): unknown };

/** On the serializer's prototype, so that two copies of this package share it. */
const ORIGINALS = Symbol.for('relway.originals');

function watch(serializer: Serializer & { [ORIGINALS]?: WeakMap<object, unknown> }): WeakMap<object, unknown> {
  const known = serializer[ORIGINALS];
  if (known) return known;
  const originals = new WeakMap<object, unknown>();
  const { transformToPlain } = serializer;
  serializer[ORIGINALS] = originals;
  serializer.transformToPlain = function (value, ...rest) {
    const remember = (plain: unknown) => {
      if (isObject(plain) && plain !== value) originals.set(plain, value);
      return plain;
    };
    const result = transformToPlain.call(this, value, ...rest);
    return isPending(result) ? result.then(remember) : remember(result);
  };
  return originals;
}

/** Gives a function from a response to the same value with the original in place of each serialized part. */
export function watchSerializers(): (response: unknown) => unknown {
  // The second came with Nest 12.
  const maps = ['ClassSerializerInterceptor', 'StandardSchemaSerializerInterceptor'].flatMap((name) => {
    const Class: { prototype: Serializer } | undefined = Reflect.get(common, name);
    return Class ? watch(Class.prototype) : [];
  });

  function restore(value: unknown, seen: Map<unknown, unknown>): unknown {
    if (!isObject(value) || ArrayBuffer.isView(value)) return value;
    const original = maps.find((map) => map.has(value))?.get(value);
    // With one serializer around another, the original is a serialized value too.
    if (original !== undefined) return restore(original, seen);
    if (seen.has(value)) return seen.get(value);
    seen.set(value, value);
    const entries = Object.entries(value);
    const restored = entries.map(([key, member]) => [key, restore(member, seen)] as const);
    if (restored.some(([, member], at) => !Object.is(member, entries[at]?.[1])))
      seen.set(value, Array.isArray(value) ? restored.map(([, item]) => item) : Object.fromEntries(restored));
    return seen.get(value);
  }
  return (response) => restore(response, new Map());
}
