import type { Awaitable } from '../base/awaitable.js';
import { RelwayError } from '../base/error.js';
import { isObject } from '../base/record.js';
import { addMemberProperty } from '../plugin/decorate.js';
import { refuseDescriptor } from '../plugin/decorator-target.js';

/** The part of Standard Schema (standardschema.dev) that validation calls. */
export interface StandardSchema {
  readonly '~standard': {
    readonly validate: (value: unknown) => Awaitable<{
      readonly value?: unknown;
      readonly issues?: readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
      }[];
    }>;
  };
}

export interface Choice {
  /** What is stored. */
  readonly value: string | number;
  /** What people see. */
  readonly label: string;
}

/** The argument of `@Field`. */
export interface FieldOptions {
  /** The kind of value, or the id of a `@FieldType`. A `reference` also needs a `target`. */
  readonly type:
    | 'string'
    | 'text'
    | 'integer'
    | 'number'
    | 'boolean'
    | 'datetime'
    | 'date'
    | 'decimal'
    | 'binary'
    | 'json'
    | 'reference'
    | (string & {});
  /** The name in forms, tables and messages. By default `createdAt` gives "Created at". */
  readonly label?: string;
  /** It may not be null, empty text or an empty list. */
  readonly required?: boolean;
  /** The value is a list. */
  readonly many?: boolean;
  /** Clients see it but cannot change it. */
  readonly readOnly?: boolean;
  /** It is stored, but never sent or accepted. */
  readonly hidden?: boolean;
  /** The allowed values: a list, or for a `string` field labels by value. A custom field type may read any object here. */
  readonly options?: readonly (string | number | Choice)[] | Readonly<Record<string, unknown>>;
  /** Only the entities of these bundles have the field. */
  readonly bundles?: readonly string[];
  /** For a decimal: how many digits it may have in all. */
  readonly precision?: number;
  /** For a decimal: how many digits follow the point. With a `precision`, the default is 0. */
  readonly scale?: number;
  /** Checks the whole value, unless it is null. */
  readonly schema?: StandardSchema;
  /** For a reference: the id of the entity type that it points at. */
  readonly target?: string;
  /** For a reference: makes it a link to the target's canonical URL. */
  readonly rel?: string;
  /** With `@Field`: the field is left out unless all of these modules are installed. */
  readonly moduleDependencies?: readonly string[];
}

/** A property decorator that works as a standard one and under `experimentalDecorators`. */
export type FieldDecorator = (target: unknown, context: string | symbol | ClassMemberDecoratorContext) => void;

/** Declares a property as a field. Only keys and fields are stored, sent or accepted. With `typeormStorage`, `type` may be left out. */
export function Field(options: Partial<FieldOptions> = {}): FieldDecorator {
  return (target, context) => {
    refuseDescriptor('@Field', target, context);
    const standard = typeof context === 'object' ? context : undefined;
    const name = standard ? standard.name : context;
    if (typeof name !== 'string' || (standard ? standard.static || standard.private : !isObject(target))) {
      throw new RelwayError(
        'INVALID_DECLARATION',
        `@Field cannot decorate ${String(name)}. Use a public instance property.`,
      );
    }
    const holder = standard ? standard.metadata : (target as object).constructor;
    if (!holder) {
      throw new RelwayError(
        'INVALID_DECLARATION',
        `@Field on "${name}" got no decorator metadata. Use TypeScript 5.2 or later.`,
      );
    }
    const { moduleDependencies, ...value } = options;
    addMemberProperty(holder, { decorator: '@Field', path: ['fields', name], value, moduleDependencies });
  };
}

export function choicesOf({ type, options }: FieldOptions): Choice[] | undefined {
  if (Array.isArray(options)) {
    return options.map((option) =>
      isObject(option) ? (option as unknown as Choice) : { value: option, label: String(option) },
    );
  }
  const entries = Object.entries(options ?? {});
  if (type !== 'string' || entries.length === 0 || entries.some(([, label]) => typeof label !== 'string'))
    return undefined;
  return entries.map(([value, label]) => ({ value, label: label as string }));
}
