// What each rel means. This table is the only place that knows.

export type StandardOperation = 'view' | 'update' | 'delete' | 'create' | 'list' | 'view-revisions' | 'revert';

/** What a user does to an entity or a type. A link may name one of your own. */
export type Operation = StandardOperation | (string & {});

/** Whether an access handler is asked about this operation with no entity. */
export function isTypeOperation(operation: Operation): boolean {
  return operation === 'list' || operation === 'create';
}

export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

export type Method = (typeof METHODS)[number];

/** What a link is about: the type as a whole, one entity, or one revision of an entity. */
export type Scope = 'type' | 'entity' | 'revision';

export interface RelMeaning {
  readonly scope: Scope;
  /** What following the link needs, unless the link names its own operation. */
  readonly operation: Operation;
  readonly methods: readonly Method[];
  /** The methods that need another operation than the link's. */
  readonly operationByMethod?: Readonly<Partial<Record<Method, Operation>>>;
  /** The API and the pages have a built-in resource for it. */
  readonly isServed?: true;
  /** That resource is only for types that keep revisions. */
  readonly needsRevisions?: true;
  /** A browser gets a form there, and posts it back to the same URL. */
  readonly isForm?: boolean;
  /** Its tab's label, if that does not follow from its name. `false` if pages show no tab for it. */
  readonly tab?: string | false;
}

const READ = { methods: ['GET'] } as const;
const FORM = { methods: ['GET', 'POST'], isForm: true } as const;

const STANDARD_RELS = {
  canonical: {
    scope: 'entity',
    operation: 'view',
    methods: ['GET', 'PUT', 'PATCH', 'DELETE'],
    operationByMethod: { PUT: 'update', PATCH: 'update', POST: 'update', DELETE: 'delete' },
    isServed: true,
    tab: false,
  },
  edit: { scope: 'entity', operation: 'update', ...READ, tab: false },
  update: { scope: 'entity', operation: 'update', ...READ },
  'edit-form': { scope: 'entity', operation: 'update', ...FORM, isServed: true },
  delete: { scope: 'entity', operation: 'delete', ...READ },
  'delete-form': { scope: 'entity', operation: 'delete', ...FORM, isServed: true },
  'delete-multiple-form': { scope: 'type', operation: 'delete', ...FORM },
  create: { scope: 'type', operation: 'create', methods: ['POST'], isServed: true, tab: false },
  'create-form': { scope: 'type', operation: 'create', ...FORM, isServed: true, tab: 'Add' },
  'add-page': { scope: 'type', operation: 'create', ...READ, isServed: true, tab: 'Add' },
  collection: {
    scope: 'type',
    operation: 'list',
    methods: ['GET', 'POST'],
    operationByMethod: { POST: 'create', PUT: 'create', PATCH: 'create', DELETE: 'create' },
    isServed: true,
  },
  'version-history': {
    scope: 'entity',
    operation: 'view-revisions',
    ...READ,
    isServed: true,
    needsRevisions: true,
    tab: 'Revisions',
  },
  revision: { scope: 'revision', operation: 'view-revisions', ...READ, isServed: true, tab: false },
  revert: { scope: 'revision', operation: 'revert', ...READ },
  'revision-revert-form': { scope: 'revision', operation: 'revert', ...FORM, isServed: true },
  'revision-delete-form': { scope: 'revision', operation: 'delete', ...FORM },
} as const satisfies Record<string, RelMeaning>;

type StandardRel = keyof typeof STANDARD_RELS;

/** The rels that have a built-in resource. */
export type ServedRel = {
  [Rel in StandardRel]: (typeof STANDARD_RELS)[Rel] extends { isServed: true } ? Rel : never;
}[StandardRel];

/** The rels that relway gives a meaning. */
export const BUILT_IN_RELS: readonly string[] = ['add-form', ...Object.keys(STANDARD_RELS)];

/** The form in which rels are compared: without case, and with Drupal's `add-form` as IANA's `create-form`. */
export function foldRel(rel: string): string {
  const lower = rel.toLowerCase();
  return lower === 'add-form' ? 'create-form' : lower;
}

/**
 * The meaning of a standard rel is fixed. Any other rel follows Drupal's naming: `*-form` is a form, and `revision*`
 * and `revert*` are about a revision. It is about the type if its own operation is one that never has an entity.
 */
export function meaningOf(rel: string, ownOperation?: Operation): RelMeaning {
  const name = foldRel(rel);
  if (Object.hasOwn(STANDARD_RELS, name)) return STANDARD_RELS[name as StandardRel];
  const isOfType = ownOperation !== undefined && isTypeOperation(ownOperation);
  const scope = isOfType ? 'type' : /^rev(?:ision|ert)/.test(name) ? 'revision' : 'entity';
  return { scope, operation: 'view', ...(name.endsWith('-form') ? FORM : READ) };
}

/** The methods with which an app's own route may serve an `edit`, `update` or `delete` that names none, the likeliest first. */
export function writeMethodsOf(rel: string): readonly Method[] {
  const name = foldRel(rel);
  if (name === 'delete') return ['DELETE', 'POST'];
  return name === 'edit' || name === 'update' ? ['PATCH', 'PUT', 'POST'] : [];
}

/** A rel without its prefix or namespace. */
export function localName(rel: string): string {
  return rel.split(/[:/#]/).findLast(Boolean) as string;
}
