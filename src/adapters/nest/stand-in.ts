// What a guard is given in place of the request and the response when it is asked about a link. It can change neither.
import { type Bag, isObject, isPlainObject } from '../../core/base/record.js';

/** A copy that is made as far as it is read. `onChange` hears of a write at any depth. */
function detached(value: unknown, onChange: () => void): unknown {
  if (!isObject(value) || ArrayBuffer.isView(value) || value instanceof Promise || value instanceof RegExp)
    return value;
  if (value instanceof Date) return new Date(value);
  if (value instanceof Map) return new Map(value);
  if (value instanceof Set) return new Set(value);
  const isData = Array.isArray(value) || isPlainObject(value);
  const target: Bag = Array.isArray(value) ? [...value] : Object.create(Object.getPrototypeOf(value));
  for (const key of Array.isArray(value) ? [] : Object.keys(value))
    Object.defineProperty(target, key, { value: value[key], writable: true, enumerable: true, configurable: true });
  const settled = new Set<PropertyKey>();
  return new Proxy(target, {
    get(_, key) {
      const isOwn = Object.hasOwn(target, key);
      // The methods and getters of an instance may need its private fields.
      const member: unknown = isOwn || isData ? Reflect.get(target, key) : Reflect.get(value, key);
      if (typeof member === 'function') return isData || isOwn || key === 'constructor' ? member : member.bind(value);
      if (!isObject(member) || settled.has(key) || key === '__proto__') return member;
      const copy = detached(member, onChange);
      if (isOwn && settled.add(key)) Reflect.set(target, key, copy);
      return copy;
    },
    set(_, key, member) {
      onChange();
      settled.add(key);
      if (Object.hasOwn(target, key)) return Reflect.set(target, key, member);
      return Reflect.defineProperty(target, key, {
        value: member,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    },
    deleteProperty(_, key) {
      onChange();
      return Reflect.deleteProperty(target, key);
    },
  });
}

/** What an earlier guard left on the request. Each is an object of its own, so that two can be told apart. */
export type Writes = ReadonlyMap<PropertyKey, { readonly value: unknown }>;

/** The members in which a link's request differs from the real one. */
export type OwnMembers = Readonly<Record<PropertyKey, () => unknown>>;

/** Takes every call and does nothing. It gives what the real response's getters give. */
export function responseStandIn(response: object): object {
  const data = detached(response, () => {}) as Bag;
  const standIn: object = new Proxy(data, {
    get(_, key) {
      const member: unknown = Reflect.get(response, key);
      if (key === 'raw' && isObject(member)) return responseStandIn(member);
      if (typeof member !== 'function') return Reflect.get(data, key);
      if (key === 'then') return undefined;
      return /^(?:get|has|constructor$)/.test(String(key)) ? Reflect.get(data, key) : () => standIn;
    },
  });
  return standIn;
}

/** The request of one guard for one link. It notes what the guard reads and writes. */
export class RequestStandIn {
  readonly reads = new Set<PropertyKey>();
  readonly writes = new Map<PropertyKey, { readonly value: unknown }>();
  readonly request: object;

  constructor(real: object, own: OwnMembers, earlier: Writes, response: () => object) {
    const { reads, writes } = this;
    const copies = new Map<PropertyKey, unknown>();
    const memberOf = (holder: object, key: PropertyKey): unknown => {
      if (holder === real && writes.has(key)) return writes.get(key)?.value;
      reads.add(key);
      if (key === 'res') return response();
      if (holder === real && copies.has(key)) return copies.get(key);
      const written = earlier.get(key);
      const member = written ? written.value : Object.hasOwn(own, key) ? own[key]?.() : Reflect.get(holder, key);
      // Fastify's request holds Node's, which has the method and the URL too.
      if (key === 'raw' && isObject(member)) return proxyOf(member);
      const copy = detached(member, () => writes.set(key, { value: copy }));
      if (holder === real) copies.set(key, copy);
      return copy;
    };
    const proxyOf = (holder: object): object =>
      new Proxy(Object.create(Object.getPrototypeOf(holder)), {
        get: (_, key) => memberOf(holder, key),
        has: (_, key) => Boolean(reads.add(key)) && (writes.has(key) || earlier.has(key) || key in holder),
        set: (_, key, value) => Boolean(writes.set(key, { value })),
        deleteProperty: (_, key) => Boolean(writes.set(key, { value: undefined })),
        ownKeys: () => [...new Set([...Object.keys(holder), ...earlier.keys(), ...writes.keys()])] as string[],
        getOwnPropertyDescriptor(_, key) {
          const isOwn = writes.has(key) || earlier.has(key) || Object.hasOwn(holder, key);
          return isOwn
            ? { value: memberOf(holder, key), writable: true, enumerable: true, configurable: true }
            : undefined;
        },
      });
    this.request = proxyOf(real);
  }
}
