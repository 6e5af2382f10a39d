import { allowedHref } from '../../../core/access/allowed-links.js';
import { read } from '../../../core/base/record.js';
import type { EntityId } from '../../../core/entity/id-kind.js';
import type { RevisionQuery } from '../../../core/entity/storage.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { WebLink } from '../../../core/link/web-link.js';
import { plainItem } from '../../../core/runtime/plain-value.js';
import type { OperationContext } from '../context.js';
import { isInReach } from '../tenancy.js';
import { badCursor, type PageCursors, type PageRequest, readPage, type Sequence } from './pager.js';

/** A revision, with its links to others (RFC 5829). */
export interface Version {
  readonly revision: object;
  readonly isCurrent: boolean;
  readonly links: WebLink[];
}

const numberField = ({ type }: OperationContext) =>
  type.fields.get(type.definition.keys.revision as string) as StoredField;

export function numberOf(context: OperationContext, revision: object): EntityId {
  const field = numberField(context);
  return plainItem(field, read(revision, field.name), context.core) as EntityId;
}

/** With storage that keeps no past revisions, the history is the current one alone. */
async function listRevisions({ checker, type, found }: OperationContext, query: RevisionQuery): Promise<object[]> {
  const entity = found.entity as object;
  const kept = await checker.storageOf(type).listRevisions?.(type.identity.of(entity) as EntityId, query);
  return kept ?? ((query.before ?? query.after) === undefined ? [entity] : []);
}

/** The URL of a link for one revision. Its other values, and the access decision, are those of the entity as it is now. */
export async function revisionHref(
  context: OperationContext,
  rel: string,
  revision: object | undefined,
): Promise<string | undefined> {
  const { type, linkOptions, found } = context;
  if (!revision) return undefined;
  const name = type.links
    .linkFor(rel, found.entity, linkOptions)
    ?.placeholders.find(({ role }) => role === 'revision')?.name;
  const params = name ? { ...linkOptions.params, [name]: numberOf(context, revision) } : linkOptions.params;
  return allowedHref({ ...context, linkOptions: { ...linkOptions, params } }, type, found.entity, rel);
}

async function toVersion(
  context: OperationContext,
  revision: object,
  newer?: object,
  older?: object,
): Promise<Version> {
  const wanted: [rel: string, declared: string, of: object | undefined][] = [
    ['self', 'revision', revision],
    ['predecessor-version', 'revision', older],
    ['successor-version', 'revision', newer],
    ['latest-version', 'canonical', revision],
    ...['version-history', 'revision-revert-form', 'revision-delete-form'].map((rel): [string, string, object] => [
      rel,
      rel,
      revision,
    ]),
  ];
  const links: WebLink[] = [];
  for (const [rel, declared, of] of wanted) {
    const href = await revisionHref(context, declared, of);
    if (href) links.push({ ...context.core.relations.resolve(rel), href });
  }
  return {
    revision,
    links,
    isCurrent: numberOf(context, revision) === numberOf(context, context.found.entity as object),
  };
}

/** Adds the links to consecutive revisions, which are given newest first. */
export async function versionsOf(context: OperationContext, revisions: readonly object[]): Promise<Version[]> {
  if (revisions.length === 0) return [];
  const [[newer], [older]] = await Promise.all([
    listRevisions(context, { after: numberOf(context, revisions[0] as object), limit: 1 }),
    listRevisions(context, { before: numberOf(context, revisions.at(-1) as object), limit: 1 }),
  ]);
  const around = await Promise.all(
    [newer, ...revisions, older].map(async (it) =>
      it && (await isInReach(context, context.type, it)) ? it : undefined,
    ),
  );
  return Promise.all(revisions.map((revision, at) => toVersion(context, revision, around[at], around[at + 2])));
}

/** One page of an entity's revisions, newest first. */
export async function listVersions(
  context: OperationContext,
  request: PageRequest,
): Promise<PageCursors & { versions: Version[] }> {
  const field = numberField(context);
  const sequence: Sequence = {
    scope: `revisions of "${context.type.id}"`,
    fetch: (from, backward, limit) =>
      listRevisions(context, from ? { [backward ? 'after' : 'before']: numberOf(context, from), limit } : { limit }),
    // The app may have moved the entity from another tenant. Revisions from that time stay hidden from this one.
    isVisible: (row) => isInReach(context, context.type, row),
    positionOf: (row) => [numberOf(context, row)],
    async rowAt([number]) {
      if (number == null || field.valueKind.fault(plainItem(field, number, context.core))) throw badCursor();
      return { [field.name]: number };
    },
  };
  const { rows, ...cursors } = await readPage(sequence, request);
  return { ...cursors, versions: await versionsOf(context, rows) };
}
