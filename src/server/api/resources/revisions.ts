import { visibleFields } from '../../operations/field-rights.js';
import { revisionHref, type Version, versionsOf } from '../../operations/read/history.js';
import { stateOf } from '../../operations/read/state.js';
import type { RouteContext } from '../context.js';
import { revertAction } from '../link-actions.js';
import { readHistory } from '../paging.js';
import { refuseListParameters } from '../query.js';
import type { Resource } from '../resource.js';

async function versionResource(context: RouteContext, { revision, links }: Version): Promise<Resource> {
  const fields = await visibleFields(context, context.type, context.found.entity as object, revision);
  return {
    links,
    state: stateOf(context, fields, revision),
    async actions() {
      const href = await revisionHref(context, 'revision-revert-form', revision);
      return href ? [revertAction(href)] : [];
    },
  };
}

export async function readRevision(context: RouteContext): Promise<Resource> {
  refuseListParameters(context, [], []);
  const [version] = await versionsOf(context, [context.found.revision as object]);
  return versionResource(context, version as Version);
}

export async function readVersionHistory(context: RouteContext): Promise<Resource> {
  const { versions, links } = await readHistory(context);
  return { links, items: await Promise.all(versions.map((version) => versionResource(context, version))) };
}
