// One declaration that stands for many plugins: `derive(base)` gives the overrides of each, by derivative id.
import { ignoreIfPending } from '../base/awaitable.js';
import { messageOf, show } from '../base/error.js';
import { type Bag, isPlainObject } from '../base/record.js';
import type { Draft } from './draft.js';

/** A derived id splits at its first colon. */
export const baseIdOf = (id: string): string => id.split(':', 1)[0] as string;

function overridesOf(base: Draft, derive: (base: Bag) => unknown): [string, Bag][] {
  const { derive: _, ...definition } = base.copy();
  const result = derive(definition);
  if (ignoreIfPending(result))
    throw new Error('it returned a promise. Load what it needs before the registry is built.');
  const entries = result instanceof Map ? [...result] : isPlainObject(result) ? Object.entries(result) : undefined;
  if (!entries) throw new Error(`it returned ${show(result)}. Return an object of overrides by derivative id.`);
  const broken = entries.find(
    ([, overrides]) => !isPlainObject(overrides) || 'id' in overrides || 'derive' in overrides,
  );
  if (broken) throw new Error(`the overrides of ${show(broken[0])} must be an object, with no "id" and no "derive".`);
  return entries.map(([key, overrides]) => [String(key), overrides]);
}

/** The drafts that stand for `base`: itself, unless it derives others. The derivative id '' keeps the base's own id. */
export function deriveDrafts(base: Draft): Draft[] {
  const { derive } = base.data;
  if (typeof derive !== 'function') return [base];
  try {
    if (base.id.includes(':')) throw new Error('a derived id splits at its first colon. Use a base id that has none.');
    const derived = overridesOf(base, derive as (base: Bag) => unknown);
    return derived.map(([key, overrides]) => base.derivative(key === '' ? base.id : `${base.id}:${key}`, overrides));
  } catch (error) {
    base.report('INVALID_DECLARATION', ['derive'], `its derive() failed: ${messageOf(error)}`);
    return [];
  }
}
