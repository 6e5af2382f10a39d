// Serializers turn entities into plain objects, which have no type and may lack what links are made of. So Nest's
// serializers and class-transformer are made to record what each result was made from.
import * as common from '@nestjs/common';
import { isPending } from '../../core/base/awaitable.js';
import { type Bag, isObject, isPlainObject } from '../../core/base/record.js';
import { assign } from '../../core/runtime/instance.js';
import { type Origin, origins } from '../../core/runtime/origins.js';
import { wrapMethod } from './wrap-method.js';

/** What is used of class-transformer's `TransformOperationExecutor`. */
interface Executor {
  readonly transformationType: number;
  readonly options: { readonly ignoreDecorators?: boolean };
}

interface MetadataStorage {
  getExposedMetadatas(Class: unknown): { propertyName: string; options?: { name?: string } }[];
}

const [PLAIN_TO_CLASS, CLASS_TO_PLAIN] = [0, 1];

/** While a serializer of Nest runs: the instances that it made for `@SerializeOptions({ type })`, with their rows. */
const running: { made?: [instance: Bag, row: Bag][] } = Reflect.get(globalThis, Symbol.for('relway.serializing')) ?? {};
Reflect.set(globalThis, Symbol.for('relway.serializing'), running);

/** An instance lacks what its class excludes, and access may depend on that. Nothing else holds it, so it is given all. */
function complete(instance: Bag, row: Bag): void {
  for (const key of isPlainObject(row) ? Object.keys(row) : [])
    if (key !== '__proto__' && (!isObject(instance[key]) || row[key] == null)) assign(instance, key, row[key]);
}

function watchNestSerializer(prototype: object): void {
  wrapMethod(prototype, 'transformToPlain', (transformToPlain) => {
    return function (this: unknown, value: unknown, ...rest: unknown[]) {
      const remember = (plain: unknown) => {
        if (isObject(plain) && isObject(value) && plain !== value && !origins.has(plain))
          origins.set(plain, { source: value, kind: 'serialized' });
        return plain;
      };
      const outer = running.made;
      running.made = [];
      try {
        const result = transformToPlain.call(this, value, ...rest);
        for (const [instance, row] of running.made) complete(instance, row);
        return isPending(result) ? result.then(remember) : remember(result);
      } finally {
        running.made = outer;
      }
    };
  });
}

function watchClassTransformer(prototype: object, storage: MetadataStorage): void {
  const renamesByClass = new WeakMap<object, Record<'toPlain' | 'toClass', Origin['names']>>();
  const renamesOf = (Class: object) => {
    const known = renamesByClass.get(Class);
    if (known) return known;
    const pairs = storage
      .getExposedMetadatas(Class)
      .flatMap(({ propertyName, options }) => (options?.name ? [[options.name, propertyName] as const] : []));
    const names = (entries: (readonly [string, string])[]) => (entries.length > 0 ? new Map(entries) : undefined);
    const renames = { toPlain: names(pairs), toClass: names(pairs.map(([name, property]) => [property, name])) };
    renamesByClass.set(Class, renames);
    return renames;
  };
  // Each value at any depth goes through this one method.
  wrapMethod(prototype, 'transform', (transform) => {
    return function (this: Executor, existing: unknown, value: unknown, target: unknown, ...rest: unknown[]) {
      const result = transform.call(this, existing, value, target, ...rest);
      // `classToPlainFromExist` writes its copy into an object of the app's.
      const isNew =
        !existing || (this.transformationType === CLASS_TO_PLAIN && isPlainObject(existing) && !origins.has(existing));
      const isCopy = isObject(value) && isObject(result) && result !== value && isNew;
      if (!isCopy || result instanceof Date || ArrayBuffer.isView(result) || isPending(result)) return result;
      const Class = typeof target === 'function' ? target : value.constructor;
      const renames = typeof Class === 'function' && !this.options.ignoreDecorators ? renamesOf(Class) : undefined;
      const isToClass = this.transformationType === PLAIN_TO_CLASS;
      const kind = this.transformationType === CLASS_TO_PLAIN || running.made ? 'serialized' : 'converted';
      origins.set(result, { source: value, names: isToClass ? renames?.toClass : renames?.toPlain, kind });
      if (isToClass && !Array.isArray(result)) running.made?.push([result, value]);
      return result;
    };
  });
}

export async function watchSerializers(): Promise<void> {
  // The second came with Nest 12.
  for (const name of ['ClassSerializerInterceptor', 'StandardSchemaSerializerInterceptor']) {
    const Class: { prototype: object } | undefined = Reflect.get(common, name);
    if (Class) watchNestSerializer(Class.prototype);
  }
  const parts = await Promise.all([
    import('class-transformer/cjs/TransformOperationExecutor.js'),
    import('class-transformer/cjs/storage.js'),
    // An app that lacks the package has nothing of it to watch.
  ]).catch(() => undefined);
  if (parts) watchClassTransformer(parts[0].TransformOperationExecutor.prototype, parts[1].defaultMetadataStorage);
}
