// The kinds of id. To add one, add it to ID_KINDS: nothing else in relway asks which kind an id is.
import { INTEGER, isIntegerText } from '../field/integer.js';
import type { ValueKind } from '../field/kind.js';
import { isObjectIdText, OBJECT_ID } from '../field/object-id.js';
import { STRING } from '../field/string.js';
import { isUuid, UUID } from '../field/uuid.js';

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
