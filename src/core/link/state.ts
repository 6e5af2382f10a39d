// A link's `when`: the states of an entity in which it is offered.
import { read } from '../base/record.js';
import type { LinkOptions } from '../entity/link.js';
import { scalarText } from '../template/expand.js';
import { synchronousCallback } from './callback.js';
import { type Catalog, idOf } from './id-of.js';

export interface StateTest {
  (entity: object): boolean;
  /** The properties that it reads, where they are known. */
  readonly keys?: readonly string[];
}

/** `description` names the link in messages. */
export function compileWhen(
  when: NonNullable<LinkOptions['when']> | false,
  description: string,
  catalog: Catalog,
): StateTest {
  // A manifest cannot hold a `when` function, and stores `false` in its place.
  if (when === false) return () => false;
  if (typeof when === 'function') {
    const fix = 'Make it synchronous, or decide in the access handler.';
    const ask = synchronousCallback(`${description}: its "when" function`, when, fix);
    return (entity) => Boolean(ask(entity));
  }
  // States are compared as text, so that a driver's "2" equals 2. Booleans become 0 and 1, as SQLite gives them.
  const textOf = (value: unknown) =>
    value == null ? null : scalarText(typeof value === 'boolean' ? Number(value) : value);
  const rules = Object.entries(when).map(([key, states]) => ({ key, states: new Set([states].flat().map(textOf)) }));
  const test = (entity: object) =>
    rules.every(({ key, states }) => states.has(textOf(idOf(read(entity, key), undefined, catalog))));
  return Object.assign(test, { keys: Object.keys(when) });
}
