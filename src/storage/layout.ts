import { type Tenancy, tenanciesOf } from '../core/access/tenancy.js';
import { RelwayError, show } from '../core/base/error.js';
import { type Bag, isObject, read } from '../core/base/record.js';
import { suggest } from '../core/base/suggest.js';
import { bundleOfClass, foreignFieldFault, isFilled, isInBundle } from '../core/entity/bundle.js';
import type { EntityTypeDefinition } from '../core/entity/definition.js';
import type { Identity } from '../core/entity/identity.js';
import type { StoredField } from '../core/entity/stored-field.js';
import { sortsAsNull } from '../core/field/decimal.js';
import { sameData } from '../core/plugin/data.js';
import { isDeclaration, lineage, ownEntries } from '../core/plugin/metadata.js';
import { type Core, coreOf } from '../core/runtime/core.js';
import { assign, blankEntity, copyValue } from '../core/runtime/instance.js';
import { fieldValue, plainItem, plainValue } from '../core/runtime/plain-value.js';
import type { RuntimeType } from '../core/runtime/runtime-type.js';
import { scalarText } from '../core/template/expand.js';

/** The properties that `Subclass` marks with `@Field`, beyond what it inherits from `Base`. */
function fieldsAddedBy(Subclass: object, Base: object | undefined): string[] {
  const inherited = Base ? lineage(Base) : [];
  return lineage(Subclass)
    .filter((Class) => !inherited.includes(Class))
    .flatMap(ownEntries)
    .flatMap((entry) => (!isDeclaration(entry) && entry.path[0] === 'fields' && entry.path[1]) || []);
}

type ErrorDetails = ConstructorParameters<typeof RelwayError>[2];

/** The plain values of an entity's keys and fields. `undefined` marks one that the entity never set. */
export type Row = Bag;

/** The plain value of each part of an id. */
export type Key = readonly unknown[];

/** An entity type's fields, and the conversion between its entities and rows. No other storage code reads the registry. */
export class Layout {
  readonly typeId: string;
  readonly fields: readonly StoredField[];
  readonly identity: Identity;
  /** The field of each part of the id. */
  readonly idFields: readonly StoredField[];
  readonly revision: StoredField | undefined;
  readonly uuid: StoredField | undefined;
  private readonly bundle: StoredField | undefined;
  private readonly type: RuntimeType;
  private readonly core: Core;

  constructor(definition: EntityTypeDefinition, registry: object) {
    this.core = coreOf(registry, 'A storage handler, as the second argument of its constructor,');
    this.type = this.core.type(definition.id);
    this.fields = [...this.type.fields.values()];
    this.typeId = this.type.id;
    this.identity = this.type.identity;
    this.idFields = this.identity.keys.map((key) => this.field(key));
    this.bundle = definition.keys.bundle ? this.field(definition.keys.bundle) : undefined;
    this.uuid = definition.keys.uuid ? this.field(definition.keys.uuid) : undefined;
    this.revision = definition.keys.revision ? this.field(definition.keys.revision) : undefined;
    if (this.revision && this.revision.kind !== 'integer') {
      throw this.error('INVALID_DECLARATION', `its revision key "${this.revision.name}" must be an integer field.`);
    }
  }

  error(code: RelwayError['code'], message: string, details?: ErrorDetails): RelwayError {
    return new RelwayError(code, `Entity type "${this.type.id}": ${message}`, details);
  }

  tenancies(): readonly Tenancy[] {
    return tenanciesOf(this.core, this.type);
  }

  field(name: string): StoredField {
    const field = this.type.fields.get(name);
    if (field) return field;
    throw this.error('INVALID_OPTION', `it has no field ${show(name)}. ${suggest(name, this.type.fields.keys())}`);
  }

  /** A value to look for, or `undefined` if no row can hold it. */
  searchValue(field: StoredField, value: unknown): unknown {
    const given = field.idType === 'string' && typeof value === 'number' ? String(value) : value;
    const plain = plainItem(field, given, this.core);
    return plain !== null && field.valueKind.fault(plain) ? undefined : plain;
  }

  /** The key to look for, or `undefined` if no row can have that id. */
  keyOf(id: unknown): Key | undefined {
    const values = this.identity.valuesOf(id);
    this.requireEveryPart(values);
    const key = this.idFields.map((field, at) => this.searchValue(field, values[at]));
    return key.some((value) => value == null) ? undefined : key;
  }

  /** The distinct keys of these ids, in their order. */
  keysOf(ids: readonly unknown[]): Key[] {
    const keys = ids.map((id) => this.keyOf(id)).filter((key) => key !== undefined);
    return [...new Map(keys.map((key) => [this.keyText(key), key])).values()];
  }

  /** The conditions that find a key. */
  keyConditions(key: Key): { field: StoredField; value: unknown }[] {
    return this.idFields.map((field, at) => ({ field, value: key[at] }));
  }

  /** The key that a row holds, or `undefined` if it has no id yet. */
  keyIn(row: Row): Key | undefined {
    const key = this.idFields.map(({ name }) => row[name]);
    return key.some((value) => value == null) ? undefined : key;
  }

  /** Text that is the same for two keys exactly if they name the same row. */
  keyText(key: Key): string {
    return JSON.stringify(this.idFields.map(({ valueKind }, at) => valueKind.toText(key[at])));
  }

  /** For a message. */
  showKey(key: Key | undefined): string {
    return key ? key.map(show).join(', ') : 'the entity';
  }

  /** Storage generates no part of a composite id. */
  requireEveryPart(values: readonly unknown[]): void {
    const { single, keys } = this.identity;
    const missing = single ? undefined : keys.find((_, at) => values[at] == null);
    if (missing === undefined) return;
    throw this.error('INVALID_VALUE', `its id lacks "${missing}". Give every part: { ${keys.join(', ')} }.`);
  }

  /** The value after which a page starts, or `undefined` if it is none. NaN and the infinities sort as null. */
  sortValue(field: StoredField, value: unknown): unknown {
    if (value === undefined) return undefined;
    return sortsAsNull(field.kind, value) ? null : this.searchValue(field, value);
  }

  /** Refuses a value that some database could not hold, so that all handlers agree, unless `stored` has it already. */
  toRow(entity: object, stored?: object | null): Row {
    if (typeof entity !== 'object' || entity === null) {
      throw this.error('INVALID_VALUE', `${show(entity)} cannot be stored. Pass an entity.`);
    }
    this.refuseUnstoredFields(entity);
    const row: Row = Object.create(null);
    const bundle = this.bundleToStore(entity);
    for (const field of this.fields) {
      const { name, many, valueKind } = field;
      const given = field === this.bundle ? bundle : read(entity, name);
      if (!isInBundle(field, this.type.links.bundleOf(entity))) {
        if (isFilled(given))
          throw this.error(
            'INVALID_VALUE',
            `nothing was stored. ${foreignFieldFault({ ...field, label: `"${name}"` })}`,
          );
        continue;
      }
      if (given === undefined || (name === this.identity.single?.key && given === '')) continue;
      const value = plainValue(field, given, this.core);
      const items = value === null ? [] : many ? value : [value];
      const faultOf = (item: unknown) =>
        item === null ? 'must not hold an empty value' : (valueKind.fault(item) ?? valueKind.limitFault?.(item));
      const fault = Array.isArray(items) ? items.map(faultOf).find(Boolean) : 'must be a list';
      if (fault && !(stored && sameData(value, fieldValue(field, stored, this.core))))
        throw this.error('INVALID_VALUE', `"${name}" ${fault}, so nothing was stored. Correct its value.`, {
          invalidFields: [{ name, fault }],
        });
      // A stored number beyond the range of a float reads as Infinity, which JSON would turn into null.
      row[name] = valueKind.isStructured && !fault ? JSON.parse(JSON.stringify(value)) : copyValue(value);
    }
    return row;
  }

  /** The values as they are. A row that others wrote may hold what `toRow` would refuse. */
  rawRow(entity: object): Row {
    return Object.fromEntries(this.fields.map((it) => [it.name, fieldValue(it, entity, this.core)]));
  }

  /** Sets on the caller's entity what storage generated. */
  writeBack(entity: object, stored: Row): void {
    for (const field of this.fieldsIn(stored)) {
      const [own, value] = [read(entity, field.name), stored[field.name]];
      const isGenerated =
        field.name === this.identity.single?.key ||
        field === this.revision ||
        field === this.uuid ||
        field === this.bundle;
      // An id that is an object, such as a BSON ObjectId, was not generated and stays the caller's own.
      // A property left undefined got its column's default, which a second save would otherwise clear.
      if (isGenerated ? own !== value && !isObject(own) : own === undefined && value != null)
        assign(entity, field.name, copyValue(value));
    }
  }

  toEntity(row: Row): Bag {
    const entity = blankEntity(this.type, this.bundleIn(row));
    for (const { name } of this.fieldsIn(row)) assign(entity, name, copyValue(row[name] ?? null));
    return entity;
  }

  /** The fields that the bundle of a row has. What its other columns hold is neither read nor changed. */
  fieldsIn(row: Row): readonly StoredField[] {
    return this.type.hasBundleFields
      ? this.fields.filter((field) => isInBundle(field, this.bundleIn(row)))
      : this.fields;
  }

  bundleIn(row: Row): string | undefined {
    return this.bundle && scalarText(row[this.bundle.name]);
  }

  /** An instance of a bundle's class is of that bundle, also while its bundle key is unset or has its initial value. */
  private bundleToStore(entity: object): unknown {
    if (!this.bundle) return undefined;
    const { name, valueKind } = this.bundle;
    const [ofClass, given] = [bundleOfClass(this.type.definition, entity), read(entity, name)];
    if (ofClass === undefined) return given;
    if (!isFilled(given) || scalarText(given) === ofClass || given === blankEntity(this.type)[name])
      return valueKind.fromText(ofClass);
    const cause = `an instance of ${show(entity.constructor)} is of the bundle "${ofClass}", but its "${name}" is ${show(given)}`;
    throw this.error('INVALID_VALUE', `${cause}, so nothing was stored. Use that bundle's class.`);
  }

  /** A subclass without `@EntityType` has its parent's type, which knows nothing of the subclass's fields. */
  private refuseUnstoredFields(entity: object): void {
    if (this.core.typeOfEntity(entity) !== this.type) return;
    const lost = fieldsAddedBy(entity.constructor, this.type.plugin.class).find(
      (name) => !this.type.fields.has(name) && read(entity, name) != null,
    );
    if (lost === undefined) return;
    const subclass = show(entity.constructor);
    throw this.error(
      'INVALID_DECLARATION',
      `the subclass ${subclass} adds the field "${lost}", which this type does not store, so nothing was saved. Give ${subclass} its own @EntityType and list it in "entityTypes", or move the field to the parent class.`,
    );
  }
}
