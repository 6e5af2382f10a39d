// The kinds of id. To add one, add it to ID_KINDS: nothing else in relway asks which kind an id is.

import { own } from '../base/record.js';
import { DATE, DATETIME } from '../field/date.js';
import { isObjectIdText, isUuid, OBJECT_ID, UUID } from '../field/id.js';
import type { ValueKind } from '../field/kind.js';
import { INTEGER, isIntegerText } from '../field/number.js';
import { STRING } from '../field/string.js';

/** An id as storage takes it. An integer may come as its decimal text. */
export type EntityId = string | number | bigint;

export type IdType = 'string' | 'integer' | 'uuid' | 'objectid';

/** How one id, or one part of a composite id, is stored and how URLs show it. */
export interface IdKind {
  /** Unique within a registry, so that the route tree can compare kinds by it. */
  readonly name: string;
  /** The built-in kind that storage holds. */
  readonly storedAs: IdType | undefined;
  /** Such as "an integer", for messages. */
  readonly description: string;
  readonly valueKind: ValueKind;
  /** The JSON Schema of its text in a URL. */
  readonly urlSchema: ValueKind['schema'];
  /**
   * The regular expression for other routers. It has no capture groups, which some routers would read as parameters.
   */
  readonly pattern: string | undefined;
  /** URLs show another text than the stored one. */
  readonly hasPublicForm: boolean;
  /** The property that holds the id unless `keys.id` names another. */
  readonly defaultKey: string;
  /** Whether a URL's text is such an id. */
  accepts(text: string): boolean;
  /** From a URL's text, which `accepts` has passed, to the id that storage takes. */
  parse(text: string): EntityId;
  /** From the text of a stored id to that of the URL, or `undefined` if it is no such id. */
  format(text: string): string | undefined;
  /** A new id, or `undefined` where storage counts up or the app must choose. */
  generate(): EntityId | undefined;
  /** The URL text of an id of a usual length, which differs for each `index`. */
  sample(index: number): string;
}

type BuiltIn = Pick<IdKind, 'description' | 'valueKind' | 'pattern' | 'accepts' | 'generate' | 'sample'>;

function builtIn(name: IdType, kind: BuiltIn, defaultKey = 'id'): IdKind {
  const { valueKind, accepts } = kind;
  return {
    ...kind,
    name,
    storedAs: name,
    urlSchema: valueKind.schema,
    hasPublicForm: false,
    defaultKey,
    parse: (text) => valueKind.fromText(text) as EntityId,
    format: (text) => (accepts(text) ? text : undefined),
  };
}

/** As in MongoDB: the time in seconds, so that ids sort by age, then random digits. */
function generateObjectId(): string {
  const words = [Math.floor(Date.now() / 1000), ...crypto.getRandomValues(new Uint32Array(2))];
  return words.map((word) => word.toString(16).padStart(8, '0')).join('');
}

const HEX = '[0-9a-fA-F]';

export const ID_KINDS: Readonly<Record<IdType, IdKind>> = {
  string: builtIn('string', {
    description: 'text',
    valueKind: STRING,
    pattern: undefined,
    accepts: () => true,
    generate: () => crypto.randomUUID(),
    sample: (index) => `example${index}`,
  }),
  integer: builtIn('integer', {
    description: 'an integer',
    valueKind: INTEGER,
    pattern: '-?[0-9]+',
    accepts: isIntegerText,
    generate: () => undefined,
    sample: (index) => String(100_001 + index),
  }),
  uuid: builtIn('uuid', {
    description: 'a UUID',
    valueKind: UUID,
    pattern: `${HEX}{8}-${HEX}{4}-${HEX}{4}-${HEX}{4}-${HEX}{12}`,
    accepts: isUuid,
    generate: () => crypto.randomUUID(),
    sample: (index) => `123e4567-e89b-42d3-a456-${426_614_174_000 + index}`,
  }),
  objectid: builtIn(
    'objectid',
    {
      description: 'an ObjectId',
      valueKind: OBJECT_ID,
      pattern: `${HEX}{24}`,
      accepts: isObjectIdText,
      generate: generateObjectId,
      sample: (index) => `65f1c2aa9b3e4d0012${100_001 + index}`,
    },
    '_id',
  ),
};

/** The kind as a constraint on a placeholder. The string kind accepts any text, and so gives `undefined`. */
export const asConstraint = (kind: IdKind | undefined): IdKind | undefined =>
  kind === ID_KINDS.string ? undefined : kind;

/** An id that URLs show in another form than the stored one, such as `ord_42` or a Sqid. */
export interface PublicIdType<Id = unknown> {
  /** The type of the id in the entity and in storage. */
  readonly storedAs: IdType | 'datetime' | 'date';
  /** From the stored id to the text in the URL. */
  format(id: Id): string;
  /** From the text in a URL to the stored id, or `undefined` if it is none. */
  parse(text: string): Id | undefined;
}

export const STORED_AS: readonly string[] = [...Object.keys(ID_KINDS), 'datetime', 'date'];

function orUndefined<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    // Decoders throw on text that is no id, and such text comes with any request.
    return undefined;
  }
}

/**
 * The id kind of a public form. A text counts only if `parse` and `format` give it back, so each id has exactly one
 * URL.
 */
export function publicIdKind(name: string, form: PublicIdType): IdKind {
  const stored = own<IdKind>(ID_KINDS, form.storedAs);
  const valueKind = stored?.valueKind ?? own<ValueKind>({ date: DATE, datetime: DATETIME }, form.storedAs) ?? STRING;
  const valid = (id: unknown) => (id == null || valueKind.fault(id) ? undefined : id);
  const decode = (text: string) => valid(valueKind.normalize(orUndefined(() => form.parse(text))));
  const encode = (id: unknown) => (id === undefined ? undefined : orUndefined(() => form.format(id)));

  function format(storedText: string): string | undefined {
    const id = valid(valueKind.fromText(storedText));
    const text = encode(id);
    const back = typeof text === 'string' ? decode(text) : undefined;
    return back !== undefined && valueKind.toText(back) === valueKind.toText(id) ? text : undefined;
  }
  // A form read from a manifest has no functions. Its kind accepts any text as a public id, and can format no stored
  // one.
  const isKnown = typeof form.parse === 'function';
  return {
    name,
    storedAs: stored?.storedAs,
    description: isKnown
      ? `an id that the format() and parse() of its idType both take, and give back`
      : `its public form as text in "params", as a manifest cannot hold the idType's format()`,
    valueKind,
    urlSchema: STRING.schema,
    pattern: undefined,
    hasPublicForm: true,
    defaultKey: stored?.defaultKey ?? 'id',
    accepts: (text) => !isKnown || encode(decode(text)) === text,
    parse: (text) => decode(text) as EntityId,
    format,
    generate: () => stored?.generate(),
    sample: (index) =>
      format(stored?.sample(index) ?? `2030-01-0${(index % 9) + 1}T00:00:00.000Z`) ?? `example${index}`,
  };
}
