// Each reader's fields and links are decided from the entities, which a store that serializes cannot give back. So a
// result with entities stays in this process, and Nest's CacheInterceptor stores a ticket for it. The store still decides
// when the entry ends, for every process.
import { randomUUID } from 'node:crypto';
import { isObject } from '../../core/base/record.js';
import { Recent } from './recent.js';

interface CacheManager {
  get(key: string, ...rest: unknown[]): Promise<unknown>;
  set(key: string, value: unknown, ...rest: unknown[]): Promise<unknown>;
}

/** A result that was pushed out is a miss. */
const MAX_RESULTS = 1000;

const TICKET = 'relway:ticket';

const byTicket = new Recent<unknown>(MAX_RESULTS);
/** A store that does not serialize gives the entry itself back, and so sets the only limit. */
const byEntry = new WeakMap<object, unknown>();
const watched = new WeakSet<object>();

function withTickets(manager: CacheManager, holdsEntity: (value: unknown) => boolean): CacheManager {
  /** By key, the tickets that another process wrote. This one answers for itself once, and leaves the entry as it is. */
  const foreign = new Recent<string>(MAX_RESULTS);
  const own: CacheManager = {
    async get(key, ...rest) {
      const entry = await manager.get(key, ...rest);
      const ticket = isObject(entry) ? entry[TICKET] : undefined;
      foreign.delete(key);
      if (typeof ticket !== 'string') return entry;
      const result = byEntry.get(entry as object) ?? byTicket.get(ticket);
      if (result === undefined) foreign.set(key, ticket);
      return result;
    },
    async set(key, value, ...rest) {
      if (!holdsEntity(value)) return manager.set(key, value, ...rest);
      const known = foreign.get(key);
      const entry = { [TICKET]: known ?? randomUUID() };
      foreign.delete(key);
      byTicket.set(entry[TICKET], value);
      byEntry.set(entry, value);
      if (known === undefined) await manager.set(key, entry, ...rest);
      return value;
    },
  };
  const memberOf = (target: CacheManager, name: string | symbol): unknown => {
    const member: unknown = name === 'get' || name === 'set' ? own[name] : Reflect.get(target, name);
    return typeof member === 'function' ? member.bind(target) : member;
  };
  return new Proxy(manager, { get: memberOf });
}

/** Knows a `CacheInterceptor`, or a subclass, by its members: its package need not be installed. */
export function keepEntitiesInCache(interceptor: object, holdsEntity: (value: unknown) => boolean): void {
  if (!('trackBy' in interceptor && 'cacheManager' in interceptor) || watched.has(interceptor)) return;
  watched.add(interceptor);
  interceptor.cacheManager = withTickets(interceptor.cacheManager as CacheManager, holdsEntity);
}
