import type { LinkOptions } from '../entity/link.js';
import { foldRel, type Method, type RelMeaning } from '../entity/rels.js';

interface Declared {
  readonly rel: string;
  readonly declaration: LinkOptions;
  readonly meaning: RelMeaning;
}

const USUAL_METHODS = new Map<string, Method>([
  ['edit', 'PATCH'],
  ['update', 'PATCH'],
  ['delete', 'DELETE'],
]);

/** The method with which a client uses a link that changes something. */
export function changingMethod({ rel, declaration: { methods }, meaning }: Declared): Method | undefined {
  // `canonical` and `collection` are offered to those who may read. Their other methods need other permissions.
  if (meaning.operationByMethod) return undefined;
  const usual = methods ? undefined : USUAL_METHODS.get(foldRel(rel));
  return (methods ?? meaning.methods).find((method) => method !== 'GET') ?? usual;
}
