/** What a user does to an entity or a type. A link may name one of your own. */
export type Operation = 'view' | 'update' | 'delete' | 'create' | 'list' | 'view-revisions' | 'revert' | (string & {});

const BY_REL = new Map<string, Operation>([
  ['edit', 'update'],
  ['update', 'update'],
  ['edit-form', 'update'],
  ['delete', 'delete'],
  ['delete-form', 'delete'],
  ['delete-multiple-form', 'delete'],
  ['revision-delete-form', 'delete'],
  ['create', 'create'],
  ['create-form', 'create'],
  ['add-page', 'create'],
  ['collection', 'list'],
  ['version-history', 'view-revisions'],
  ['revision', 'view-revisions'],
  ['revert', 'revert'],
  ['revision-revert-form', 'revert'],
]);

/** The rels that relway gives a meaning. */
export const BUILT_IN_RELS = ['canonical', 'add-form', ...BY_REL.keys()];

/** The form in which rels are compared: without case, and with Drupal's `add-form` as IANA's `create-form`. */
export function foldRel(rel: string): string {
  const lower = rel.toLowerCase();
  return lower === 'add-form' ? 'create-form' : lower;
}

export function operationOf(rel: string): Operation {
  return BY_REL.get(foldRel(rel)) ?? 'view';
}

/** Whether the operation concerns the type rather than one entity. */
export function isTypeOperation(operation: Operation): boolean {
  return operation === 'list' || operation === 'create';
}

/** A rel without its prefix or namespace. */
export function localName(rel: string): string {
  return rel.split(/[:/#]/).findLast(Boolean) as string;
}
