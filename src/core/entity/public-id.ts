import { own } from '../base/record.js';
import type { ValueKind } from '../field/kind.js';
import { KINDS } from '../field/kinds.js';
import { STRING } from '../field/string.js';
import { type EntityId, ID_KINDS, type IdKind, type IdType } from './id-kind.js';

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
  const valueKind = stored?.valueKind ?? own<ValueKind>(KINDS, form.storedAs) ?? STRING;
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
