import type { Awaitable } from '../base/awaitable.js';
import { show } from '../base/error.js';
import { suggest } from '../base/suggest.js';
import type { KindName, ValueKind } from '../field/kind.js';
import { KINDS } from '../field/kinds.js';
import { createPluginType, type PluginType } from '../plugin/plugin-type.js';
import type { FieldOptions } from './field.js';

const KIND_NAMES = Object.keys(KINDS) as KindName[];

/** These are not declared as plugins, so that an app may have a field type of its own by the same name. */
export const FALLBACK_TYPES: readonly string[] = ['decimal', 'date', 'binary'];

/** The declared field types, by id. */
export type FieldTypes = ReadonlyMap<string, { readonly definition: FieldTypeOptions }>;

/** The kind that a field type is stored as, or `undefined` if there is no such type. */
export function kindOfType(type: string, declared: FieldTypes): ValueKind | undefined {
  const name = declared.get(type)?.definition.storedAs ?? FALLBACK_TYPES.find((it) => it === type);
  return name === undefined ? undefined : KINDS[name as KindName];
}

/** The argument of `@FieldType`. */
export interface FieldTypeOptions {
  /** The field type's name for people. */
  readonly label?: string;
  /** The built-in type whose checks, column and form control this one takes. The default is `'json'`. */
  readonly storedAs?: KindName;
}

/** What a field type's class may implement. */
export interface FieldTypePlugin {
  /** Returns a message for each fault in one value. The value is not null and fits `storedAs`. */
  validate?(value: unknown, field: FieldOptions): Awaitable<string | readonly string[] | undefined>;
}

/** Declares a class as a field type. List it in a module's `plugins`. */
export const FieldType: PluginType<FieldTypeOptions, FieldTypePlugin> = createPluginType('fieldTypes', '@FieldType', {
  noun: 'Field type',
  // The built-in field types have no `validate`, as their kind does the checking. A reference is registered as a
  // string, but takes the kind of its target's id.
  builtIn: () =>
    [...KIND_NAMES.filter((name) => !FALLBACK_TYPES.includes(name)), 'reference' as const].map((id) => {
      class BuiltInFieldType {}
      FieldType({ id, storedAs: id === 'reference' ? 'string' : id })(BuiltInFieldType);
      return BuiltInFieldType;
    }),
  fillDefaults(draft) {
    draft.storedAs ??= 'json';
  },
  validate({ storedAs }, step) {
    if (KIND_NAMES.includes(storedAs as KindName)) return;
    step.report(
      'INVALID_DECLARATION',
      ['storedAs'],
      `"storedAs" cannot be ${show(storedAs)}. ${suggest(storedAs, KIND_NAMES)}`,
    );
  },
});
