// What a guard is given in place of the request and the response when it is asked about a link. It can change neither.
import { EventEmitter } from 'node:events';
import { type Bag, isObject } from '../../core/base/record.js';

type Method = (...args: unknown[]) => unknown;

/** Members of a request, by name. Each is in an object of its own, so that two writes of one value can be told apart. */
export type Writes = ReadonlyMap<PropertyKey, { readonly value: unknown }>;

/** The members in which a link's request differs from the real one. */
export type OwnMembers = Readonly<Record<PropertyKey, () => unknown>>;

const ENDS_RESPONSE = /^(?:end|send|json|redirect|render|sendStatus)$/;
const ONLY_READS = /^(?:get|has|address$)/;

const dataMember = (value: unknown) => ({ value, writable: true, enumerable: true, configurable: true });

const privateByPrototype = new WeakMap<object, boolean>();

/** Whether a class has state that no copy can have: `#fields`, also as compilers lower them, or that of a built-in. */
function hasPrivateState(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return false;
  let found = privateByPrototype.get(prototype);
  if (found === undefined) {
    const source = Object.hasOwn(prototype, 'constructor') ? String(prototype.constructor) : '';
    found = /\.#|private_?(?:field|get)|\[native code\]/i.test(source);
    found ||= hasPrivateState(Object.getPrototypeOf(prototype));
    privateByPrototype.set(prototype, found);
  }
  return found;
}

/** A constant, such as a role, keeps its identity, as guards compare it with `===`. */
const isConstant = (value: object) => Object.isFrozen(value) && !Object.values(value).some(isObject);

/** The copies of a response or a socket, which a later guard may be left. */
const connections = new WeakSet<object>();

/** What a copy needs of the stand-in that it is part of. */
interface Owner {
  /** Gives the stand-in for a real request, and `undefined` for anything else. */
  requestFor(value: object): object | undefined;
  isConnection(value: object): boolean;
  onEnd(): void;
}

/** Gives a function that copies values as far as they are read. `onChange` hears of a write at any depth. */
function copier(owner: Owner, onChange: () => void): (value: unknown) => unknown {
  const copies = new Map<unknown, unknown>();

  function copy(value: unknown): unknown {
    if (!isObject(value)) return value;
    if (copies.has(value)) return copies.get(value);
    const made = owner.requestFor(value) ?? copyOf(value);
    copies.set(value, made).set(made, made);
    return made;
  }

  function copyOf(value: Bag): unknown {
    if (connections.has(value) || owner.isConnection(value)) return proxyOf(value, true);
    if (value instanceof Date) return new Date(value);
    if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
    if (value instanceof Map) return filled(value, new Map(), (map, key, item) => map.set(key, copy(item)));
    if (value instanceof Set) return filled(value, new Set(), (set, item) => set.add(copy(item)));
    // An emitter is a service, such as a database's pool, which a copy of its state would corrupt.
    const isShared = value instanceof EventEmitter || value instanceof Promise || value instanceof RegExp;
    return isShared || ArrayBuffer.isView(value) || isConstant(value) ? value : proxyOf(value, false);
  }

  function filled<T extends Map<unknown, unknown> | Set<unknown>>(
    source: Map<unknown, unknown> | Set<unknown>,
    collection: T,
    add: (collection: T, key: unknown, item: unknown) => void,
  ): T {
    copies.set(source, collection);
    for (const [key, item] of source.entries()) add(collection, key, item);
    for (const name of ['set', 'add', 'delete', 'clear'].filter((it) => it in collection)) {
      const write = (Reflect.get(collection, name) as Method).bind(collection);
      const value: Method = (...args) => {
        onChange();
        return write(...args);
      };
      Object.defineProperty(collection, name, { value });
    }
    return collection;
  }

  /** The methods of an object work on its copy. Those of a connection do nothing, unless they only read. */
  function proxyOf(value: Bag, isConnection: boolean): object {
    const prototype: object | null = Object.getPrototypeOf(value);
    const needsOriginal = isConnection || hasPrivateState(prototype);
    const target = (Array.isArray(value) ? [...value] : { __proto__: prototype, ...value }) as Bag;
    const methodOf = (key: string, method: Method): Method => {
      if (!isConnection || ONLY_READS.test(key)) return (...args) => copy(method.apply(value, args));
      return () => {
        if (ENDS_RESPONSE.test(key)) owner.onEnd();
        return proxy;
      };
    };
    const get = (_: Bag, key: PropertyKey): unknown => {
      const isCopied = Object.hasOwn(target, key) || Object.prototype.propertyIsEnumerable.call(value, key);
      const member: unknown = Reflect.get(isCopied ? target : value, key, needsOriginal ? value : proxy);
      if (key === 'constructor' || key === '__proto__') return member;
      if (typeof member !== 'function' || !needsOriginal) return copy(member);
      // Fastify's reply is a promise of its own end, which a guard that awaits it would never see.
      return isConnection && key === 'then' ? undefined : methodOf(String(key), member as Method);
    };
    const proxy: Bag = new Proxy(target, {
      get,
      getOwnPropertyDescriptor(_, key) {
        const own = Reflect.getOwnPropertyDescriptor(target, key);
        return own?.writable ? { ...own, value: get(target, key) } : own;
      },
      // An assignment ends here too.
      defineProperty(_, key, descriptor) {
        onChange();
        if (isObject(descriptor.value)) copies.set(descriptor.value, descriptor.value);
        const isAttributeOnly = !('value' in descriptor || descriptor.get || descriptor.set);
        return Reflect.defineProperty(
          target,
          key,
          isAttributeOnly ? { value: get(target, key), ...descriptor } : descriptor,
        );
      },
      deleteProperty(_, key) {
        onChange();
        return Reflect.deleteProperty(target, key);
      },
    });
    if (isConnection) connections.add(proxy);
    return proxy;
  }

  return copy;
}

/** The real request and response of either platform. Fastify's hold Node's as `raw`. */
export interface RealExchange {
  readonly request: Bag;
  readonly response: Bag;
}

/** The request of one guard for one link. It notes what the guard reads and writes. Its `res` is the response. */
export class StandIn implements Owner {
  readonly reads = new Set<PropertyKey>();
  readonly writes = new Map<PropertyKey, { readonly value: unknown }>();
  readonly request: Bag;
  /** Is called when the guard answers the request itself, as with a redirect. */
  onEnd = (): void => {};
  private readonly copies = new Map<PropertyKey, unknown>();
  private raw: Bag | undefined;

  constructor(
    private readonly real: RealExchange,
    private readonly own: OwnMembers,
    private readonly earlier: Writes,
  ) {
    this.request = this.proxyOf(real.request, '');
  }

  requestFor(value: object): object | undefined {
    if (value === this.real.request || value === this.request) return this.request;
    if (value !== this.real.request.raw && value !== this.raw) return undefined;
    this.raw ??= this.proxyOf(value as Bag, 'raw.');
    return this.raw;
  }

  isConnection(value: object): boolean {
    const { request, response } = this.real;
    return value === response || value === response.raw || value === request.socket;
  }

  /** `prefix` keeps what is left on Fastify's request apart from what is left on Node's. */
  private proxyOf(holder: Bag, prefix: string): Bag {
    const { reads, writes, earlier, own, copies } = this;
    const nameOf = (key: PropertyKey) => (typeof key === 'string' ? prefix + key : key);
    const originalOf = (key: PropertyKey): unknown => {
      if (key === 'res') return this.real.response;
      if (Object.hasOwn(own, key)) return reads.add(key) && own[key]?.();
      // A getter may derive its value from the URL. That of the headers only parses them.
      return Reflect.get(holder, key, key === 'headers' ? holder : proxy);
    };
    const get = (key: PropertyKey): unknown => {
      const name = nameOf(key);
      if (writes.has(name)) return writes.get(name)?.value;
      if (copies.has(name)) return copies.get(name);
      reads.add(name);
      const original = earlier.has(name) ? earlier.get(name)?.value : originalOf(key);
      if (!isObject(original)) return original;
      const value: unknown = copier(this, () => writes.set(name, { value }))(original);
      copies.set(name, value);
      return value;
    };
    const write = (key: PropertyKey, value: unknown) => Boolean(writes.set(nameOf(key), { value }));
    /** A member that was deleted is left as `undefined`. */
    const has = (key: PropertyKey, isOnHolder: boolean) => {
      reads.add(nameOf(key));
      const left = writes.get(nameOf(key)) ?? earlier.get(nameOf(key));
      return left ? left.value !== undefined : isOnHolder;
    };
    const proxy: Bag = new Proxy(Object.create(Object.getPrototypeOf(holder)), {
      get: (_, key) => get(key),
      has: (_, key) => has(key, key in holder),
      set: (_, key, value) => write(key, value),
      deleteProperty: (_, key) => write(key, undefined),
      defineProperty: (target, key, descriptor) =>
        Reflect.defineProperty(target, key, descriptor) && write(key, Reflect.get(target, key, proxy)),
      ownKeys: () => [...new Set([...Object.keys(holder), ...earlier.keys(), ...writes.keys()])] as string[],
      getOwnPropertyDescriptor: (target, key) =>
        Reflect.getOwnPropertyDescriptor(target, key) ??
        (has(key, Object.hasOwn(holder, key)) ? dataMember(get(key)) : undefined),
    });
    return proxy;
  }
}
