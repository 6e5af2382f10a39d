// What a component takes, and what it is given.
import { ignoreIfPending } from '../../core/base/awaitable.js';
import { RelwayError, show } from '../../core/base/error.js';
import { type Bag, isPlainObject, own, put } from '../../core/base/record.js';
import type { StandardSchema } from '../../core/entity/field.js';
import { isMarkup } from './markup.js';

/** The argument of `@Component`. */
export interface ComponentOptions {
  /** The props that it takes. A name that ends in `?` is optional. It is given no others. */
  readonly props: readonly string[];
  /** Like `props`, for markup or text to place. `schema` does not see them. */
  readonly slots?: readonly string[];
  /** A synchronous Standard Schema for the object of props. The component gets its output. */
  readonly schema?: StandardSchema;
  /** Sent only with the pages that use it. */
  readonly css?: string;
  /** The source of a module script, which runs once on each page that uses it. */
  readonly js?: string;
}

export const nameOf = (declared: string): string => declared.replace(/\?$/, '');

export const isRequired = (declared: string): boolean => !declared.endsWith('?');

export const inputsOf = ({ props, slots = [] }: ComponentOptions): string[] => [...props, ...slots];

interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly { readonly message: string; readonly path: readonly string[] }[];
}

export const ASYNC_SCHEMA = 'its "schema" is asynchronous, and rendering cannot wait. Use a synchronous one.';

/** Gives `undefined` if the schema is asynchronous. */
export function runSchema(schema: StandardSchema, props: Bag): SchemaResult | undefined {
  const result = schema['~standard'].validate(props);
  if (ignoreIfPending(result)) return undefined;
  const { value, issues } = result as {
    value?: unknown;
    issues?: readonly { message: string; path?: readonly (PropertyKey | { key: PropertyKey })[] }[];
  };
  return {
    value,
    issues: issues?.map(({ message, path = [] }) => ({
      message,
      path: Array.from(path, (step) => String(typeof step === 'object' ? step.key : step)),
    })),
  };
}

function pick(id: string, noun: string, names: readonly string[], given: Bag): Bag {
  const picked: Bag = {};
  for (const declared of names) {
    const name = nameOf(declared);
    put(picked, name, own(given, name));
    if (picked[name] === undefined && isRequired(declared)) {
      const message = `Component "${id}" needs the ${noun} "${name}". Pass it, or declare "${name}?".`;
      throw new RelwayError('MISSING_VALUE', message);
    }
  }
  return picked;
}

function validated(id: string, schema: StandardSchema, props: Bag): Bag {
  const result = runSchema(schema, Object.fromEntries(Object.entries(props).filter(([, it]) => it !== undefined)));
  if (!result) throw new RelwayError('INVALID_DECLARATION', `Component "${id}": ${ASYNC_SCHEMA}`);
  if (result.issues) {
    const faults = result.issues.map(({ path, message }) => (path.length > 0 ? `"${path.join('.')}": ` : '') + message);
    throw new RelwayError(
      'INVALID_VALUE',
      `Component "${id}" was given props that its schema refuses. ${faults.join('; ')}`,
    );
  }
  // A schema may cover some props only, and leave the others out of its output.
  return isPlainObject(result.value) ? { ...props, ...result.value } : props;
}

function isContent(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isContent);
  return value == null || value === false || isMarkup(value) || ['string', 'number', 'bigint'].includes(typeof value);
}

/** The first argument of a component's `render`: its props, checked, and its slots. */
export function readProps(id: string, { props, slots, schema }: ComponentOptions, given: Bag): Bag {
  const picked = pick(id, 'prop', props, given);
  const checked = schema ? validated(id, schema, picked) : picked;
  for (const [name, content] of Object.entries(pick(id, 'slot', slots ?? [], given))) {
    if (!isContent(content)) {
      const message = `Component "${id}" was given ${show(content)} for the slot "${name}". Pass markup or text.`;
      throw new RelwayError('INVALID_VALUE', message);
    }
    put(checked, name, content);
  }
  return checked;
}
