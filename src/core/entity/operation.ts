export type StandardOperation = 'view' | 'update' | 'delete' | 'create' | 'list' | 'view-revisions' | 'revert';

/** What a user does to an entity or a type. A link may name one of your own. */
export type Operation = StandardOperation | (string & {});

/** Whether an access handler is asked about this operation with no entity. */
export function isTypeOperation(operation: Operation): boolean {
  return operation === 'list' || operation === 'create';
}
