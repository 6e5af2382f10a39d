// The SQL by which a column compares as its field's values do.
import { compareDecimals, shortestDecimal } from '../../core/field/decimal.js';
import { isUuid } from '../../core/field/id.js';
import type { KindName } from '../../core/field/kind.js';
import { KINDS } from '../../core/field/kinds.js';
import { integerFromText } from '../../core/field/number.js';
import type { ColumnField, Mapping } from './mapping.js';
import { type ColumnMetadata, isPostgres } from './metadata.js';
import { isNumeric, kindOf, toProperty, typeOf } from './values.js';

const POSTGRES_CASTS: Partial<Record<KindName, string>> = { integer: 'bigint', number: 'float8', decimal: 'numeric' };

/** A transformer stands between a field and its column, and SQL sees only the column. */
const comparedAs = ({ field, column }: ColumnField) => (column.transformer ? kindOf(column) : field.kind);

const isText = (kind: KindName | undefined) => kind === 'string' || kind === 'text';

/** Writes expressions for one query, and collects their parameters. */
export class Operands {
  readonly parameters: Record<string, unknown> = {};
  readonly isPostgres: boolean;
  private count = 0;

  constructor(private readonly mapping: Mapping) {
    this.isPostgres = isPostgres(mapping.source);
  }

  bind(value: unknown, cast?: string): string {
    const name = `relway${this.count++}`;
    this.parameters[name] = value;
    return cast && this.isPostgres ? `cast(:${name} as ${cast})` : `:${name}`;
  }

  /** A field's value, as its column holds it. */
  value(target: ColumnField, value: unknown): string {
    const { source } = this.mapping;
    const { field, column } = target;
    const kind = comparedAs(target);
    if (!column.transformer && isText(kind)) return this.bind(value);
    if (!column.transformer && isNumeric(kind))
      return this.isPostgres
        ? this.bind(String(value), POSTGRES_CASTS[kind as KindName])
        : this.bind(typeof value === 'string' ? Number(value) : value);
    const stored = source.driver.preparePersistentValue(toProperty(source, field.valueKind, column, value), column);
    return this.bind(stored, kind === 'json' ? 'jsonb' : isNumeric(kind) ? 'numeric' : undefined);
  }

  /** The column as the text that the driver gives. A cast would add "/32" to an address. */
  text(column: ColumnMetadata, ref = this.mapping.ref(column)): string {
    return this.isPostgres && typeOf(column) === 'inet' ? `abbrev(${ref})` : `cast(${ref} as text)`;
  }

  /** The expression to sort by, and to test ranges on. */
  ordered(target: ColumnField, ref = this.mapping.ref(target.column)): string {
    const { field, column } = target;
    const kind = comparedAs(target);
    const text = this.text(column, ref);
    if (isText(kind)) {
      if (!this.isPostgres) return `${isText(kindOf(column)) ? ref : text} collate binary`;
      return typeOf(column) === 'uuid' && field.idType === 'uuid' ? ref : `${text} collate "C"`;
    }
    // A float4 is read as its shortest digits, which differ from the value that it has as a float8.
    const isFloat4 = this.isPostgres && /^(?:real|float4)$/.test(typeOf(column));
    if (isNumeric(kind) && (!isNumeric(kindOf(column)) || isFloat4)) return `cast(${text} as numeric)`;
    if (kind === 'json' && this.isPostgres) return `cast(${ref} as jsonb)`;
    if (kind !== 'datetime') return ref;
    // A Date has milliseconds, but the database's own times have seconds on SQLite and microseconds on PostgreSQL.
    if (!this.isPostgres) return `strftime('%Y-%m-%d %H:%M:%f', ${ref})`;
    return (column.precision ?? 6) <= 3 ? ref : `date_trunc('milliseconds', ${ref})`;
  }

  /** The closest value that the column can hold, and on which side of the given one it lies. */
  nearest(target: ColumnField, value: unknown): [value: unknown, side: number] {
    if (this.isPostgres || target.column.transformer || target.field.kind !== 'decimal') return [value, 0];
    const float = Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, Number(value)));
    const digits = shortestDecimal(String(float)) as string;
    return [digits, compareDecimals(digits, value as string)];
  }

  /** The test that the column equals one of the values, none of which is null. It lets an index serve where it can. */
  isAmong(target: ColumnField, values: readonly unknown[], ref = this.mapping.ref(target.column)): string {
    const { field, column } = target;
    if (isText(comparedAs(target)) && kindOf(column) === 'integer') {
      const integers = values.map((it) => integerFromText(String(it)));
      const spelledAlike = integers.filter((it, at) => !KINDS.integer.fault(it) && String(it) === values[at]);
      return this.isAmong({ field: { ...field, kind: 'integer' }, column }, spelledAlike, ref);
    }
    const isUuidColumn = this.isPostgres && typeOf(column) === 'uuid' && !column.transformer;
    const isDirect =
      isUuidColumn ||
      (isText(comparedAs(target)) && /^(?:text|varchar|string|character varying)$/.test(typeOf(column)));
    const possible = values.filter((it) => (isUuidColumn ? isUuid(String(it)) : this.nearest(target, it)[1] === 0));
    if (possible.length === 0) return '1 = 0';
    return `${isDirect ? ref : this.ordered(target, ref)} in (${possible.map((it) => this.value(target, it)).join(', ')})`;
  }

  /** The test that a column with a list in it has the item. */
  hasItem({ field: { name, valueKind }, column }: ColumnField, item: unknown): string {
    const ref = this.mapping.ref(column);
    if (column.transformer)
      throw this.mapping.layout.error('INVALID_OPTION', `"${name}" is a list with a transformer. Test another field.`);
    if (column.isArray)
      return valueKind.isText || column.enum
        ? `${this.bind(String(item))} = any(cast(${ref} as text[]))`
        : `${this.bind(item, POSTGRES_CASTS[valueKind.name])} = any(${ref})`;
    if (typeOf(column) === 'simple-array') {
      const text = valueKind.toText(item);
      if (/^$|,/.test(text)) return '1 = 0';
      return `${this.isPostgres ? 'strpos' : 'instr'}(',' || ${ref} || ',', ${this.bind(`,${text},`)}) > 0`;
    }
    const list = this.bind(JSON.stringify([valueKind.toJson(item)]), 'jsonb');
    return this.isPostgres
      ? `cast(${ref} as jsonb) @> ${list}`
      : `exists (select 1 from json_each(${ref}) where value = json_extract(${list}, '$[0]'))`;
  }
}
