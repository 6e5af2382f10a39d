import type { Bag } from '../../base/record.js';
import type { Placeholder } from '../../link/plan.js';

/** A value of a usual length, which differs for each `index`. */
export function sampleId(idType: string | undefined, index = 0): string {
  if (idType === 'integer') return String(100_001 + index);
  return idType === 'uuid' ? `123e4567-e89b-42d3-a456-${426_614_174_000 + index}` : `example${index}`;
}

export function sampleParams(placeholders: readonly Placeholder[]): Bag {
  return Object.fromEntries(
    placeholders.map(({ name, idType, constant }, at) => [name, constant ?? sampleId(idType, at)]),
  );
}
