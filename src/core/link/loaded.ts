// Reads what an ORM's object holds already, without ever starting the query behind a lazy relation.
import { ignoreIfPending } from '../base/awaitable.js';
import { type Bag, isObject, own, read } from '../base/record.js';

/** MikroORM's `Ref` and `Collection`. */
interface Wrapper {
  isInitialized(): boolean;
  unwrap?(): unknown;
  getItems?(check: false): unknown[];
}

/** What MikroORM keeps on each of its entities. */
interface Helper {
  readonly __initialized?: boolean;
  getPrimaryKey?(): unknown;
}

/** What is inside a wrapper. An entity of which only the id is loaded gives that id, and a list that is not, `undefined`. */
export function unwrapped(value: unknown): unknown {
  if (!isObject(value)) return value;
  if (ignoreIfPending(value)) return undefined;
  if (typeof value.isInitialized === 'function') {
    const wrapper = value as unknown as Wrapper;
    if (wrapper.unwrap) return unwrapped(wrapper.unwrap());
    if (wrapper.getItems) return wrapper.isInitialized() ? wrapper.getItems(false).map(unwrapped) : undefined;
  }
  const helper = value.__helper as Helper | undefined;
  return helper?.__initialized === false ? helper.getPrimaryKey?.() : value;
}

/**
 * Whether reading the property is sure to run no query. A getter may be a lazy relation, as TypeORM's are. Those of
 * Mongoose and MikroORM are enumerable, as neither a class's nor TypeORM's are, and so are made to be read.
 */
function isSafeToRead(entity: object, key: string): boolean {
  for (let holder: object | null = entity; holder; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor.get === undefined || descriptor.enumerable === true;
  }
  return true;
}

/** Where Sequelize and Mongoose keep an entity's values. */
function storeOf(entity: object): Bag | undefined {
  const store = own(entity as Bag, 'dataValues') ?? own(entity as Bag, '_doc');
  return isObject(store) && entity.constructor !== Object ? store : undefined;
}

/** Whether a member is such a store, or the one in which Sequelize keeps the earlier values. */
export const isStore = (entity: object, name: string, member: object): boolean =>
  (name === 'dataValues' || name === '_previousDataValues' || name === '_doc') && own(entity as Bag, name) === member;

/** A property's value, if it is at hand. TypeORM keeps a lazy relation that was loaded in `__name__`. */
export function loadedValue(entity: object, key: string): unknown {
  if (entity instanceof Map) return entity.get(key);
  if (!(key in entity)) return unwrapped(own(storeOf(entity), key));
  if (isSafeToRead(entity, key)) return unwrapped(read(entity, key));
  return unwrapped(own(entity as Bag, `__${key}__`) ?? own(storeOf(entity), key));
}

/** The property that a member holds, which differs for a lazy relation of TypeORM. */
export const propertyOf = (member: string): string => (member[0] === '_' ? member.replace(/^__(.+)__$/, '$1') : member);

/** The names of the properties that an object holds a value for. */
export function loadedKeys(entity: object): string[] {
  if (entity instanceof Map) return [...entity.keys()];
  return Object.keys(storeOf(entity) ?? entity).map(propertyOf);
}
