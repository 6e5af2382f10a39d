/** The tests that a list can make besides equality. */
export const OPERATORS = ['ne', 'lt', 'lte', 'gt', 'gte', 'in', 'null', 'contains', 'startsWith'] as const;

/** A test in the `where` of a list. */
export type Operator = (typeof OPERATORS)[number];

export type RangeOperator = 'lt' | 'lte' | 'gt' | 'gte';

export type OperatorList = readonly ('eq' | Operator)[];

export const EQUALITY_OPERATORS: OperatorList = ['eq', 'ne', 'in', 'null'];
const ORDER_OPERATORS: OperatorList = [...EQUALITY_OPERATORS, 'lt', 'lte', 'gt', 'gte'];
export const TEXT_OPERATORS: OperatorList = [...ORDER_OPERATORS, 'contains', 'startsWith'];

/** The names of the built-in field types that say how a value is stored. */
export type KindName =
  'string' | 'text' | 'integer' | 'number' | 'boolean' | 'datetime' | 'date' | 'decimal' | 'binary' | 'json';

/** All that relway knows about one kind of value. Each method takes a single value that is not null. */
export interface ValueKind {
  /** Each SQL dialect maps this name to its columns. */
  readonly name: KindName;
  /** Why the value is not of this kind, as the end of a sentence such as "Title must be text". */
  fault(value: unknown): string | undefined;
  /** Why a value that has no `fault` is too long for the field to store. A filter or a cursor may still hold it. */
  limitFault?(value: unknown): string | undefined;
  /** The one form in which the value is stored and compared. A value of another kind stays as it is, for `fault` to find. */
  normalize(value: unknown): unknown;
  /** Reads text from a URL or a form. Text that is no such value stays text, for `fault` to find. */
  fromText(text: string): unknown;
  toText(value: unknown): string;
  /** Reads a value from a JSON body. */
  fromJson(value: unknown): unknown;
  /** What `JSON.stringify` is given for the value. */
  toJson(value: unknown): unknown;
  /** The order that the databases sort by. A kind without one cannot be sorted. */
  readonly compare: ((a: never, b: never) => number) | undefined;
  /** The tests that a list may make on it. `operatorsOf` gives those of a field, which may be `many`. */
  readonly operators: OperatorList;
  /** Its JSON Schema in a URL, and in a body unless there is a `bodySchema`. */
  readonly schema: Readonly<Record<string, unknown>>;
  readonly bodySchema?: Readonly<Record<string, unknown>>;
  /** Its default form control. */
  readonly control: 'text' | 'textarea' | 'number' | 'checkbox' | 'datetime-local' | 'date';
  /** White space around the value is part of it, so a form must not trim it. */
  readonly isText: boolean;
  /** The value may be an object or a list. A form edits it as JSON, and a PATCH merges into it. */
  readonly isStructured: boolean;
  /** A page offers the value, a Uint8Array, as a download. It neither shows it nor lets a form edit it as text. */
  readonly isDownload: boolean;
  /** The field's limit on digits in all, if it has one. */
  readonly precision?: number;
  /** The field's limit on digits after the point, if it has one. */
  readonly scale?: number;
  /** The kind with the limits that a field declares. */
  forField?(options: Pick<ValueKind, 'precision' | 'scale'>): ValueKind;
}

type Essentials = 'name' | 'fault' | 'schema';

const unchanged = (value: unknown) => value;

/** Fills in what most kinds have in common. */
export function defineKind(kind: Pick<ValueKind, Essentials> & Partial<Omit<ValueKind, Essentials>>): ValueKind {
  return {
    normalize: unchanged,
    fromText: unchanged,
    toText: String,
    fromJson: kind.normalize ?? unchanged,
    toJson: unchanged,
    compare: (a: number, b: number) => (a < b ? -1 : Number(a > b)),
    operators: ORDER_OPERATORS,
    control: 'text',
    isText: false,
    isStructured: false,
    isDownload: false,
    ...kind,
  };
}
