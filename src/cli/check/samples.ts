import type { Bag } from '../../core/base/record.js';
import { ID_KINDS, type IdKind } from '../../core/entity/id-kind.js';
import type { Placeholder } from '../../core/link/placeholder.js';

/** The URL text of a value of a usual length, which differs for each `index`. */
export const sampleText = (kind: IdKind | undefined, index = 0): string => (kind ?? ID_KINDS.string).sample(index);

export function sampleParams(placeholders: readonly Placeholder[]): Bag {
  return Object.fromEntries(
    placeholders.map(({ name, idKind, constant }, at) => [name, constant ?? sampleText(idKind, at)]),
  );
}
