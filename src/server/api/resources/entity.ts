// Entities as resources, alone and with their references embedded.

import { allowedLinks } from '../../../core/access/allowed-links.js';
import type { LinkContext } from '../../../core/access/link-context.js';
import { viewableTargets } from '../../../core/access/targets.js';
import { type Awaitable, after } from '../../../core/base/awaitable.js';
import type { StoredField } from '../../../core/entity/stored-field.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { relatedLinkContext } from '../../operations/context.js';
import { listableFields, visibleFields } from '../../operations/field-rights.js';
import { embedRelation } from '../../operations/read/relation-docs.js';
import { visibleState } from '../../operations/read/state.js';
import { editInputs } from '../../operations/write/inputs.js';
import type { RouteContext } from '../context.js';
import { methodsAt } from '../endpoint.js';
import { deleteAction, editAction, withLinkActions } from '../link-actions.js';
import { readEmbed, readQuery } from '../query.js';
import type { Action, Embedded, Resource } from '../resource.js';
import type { Service } from '../service.js';

async function entityActions(
  service: Service,
  context: LinkContext,
  type: RuntimeType,
  entity: object,
  href: string | undefined,
): Promise<Action[]> {
  const { checker, linkOptions } = context;
  const { links } = type;
  const route = links.linkFor('canonical', entity, { ...linkOptions, params: undefined })?.entry?.route;
  const endpoint = route && service.endpoints.get(route);
  const actions: Action[] = [];
  // If the app serves that URL itself, its methods are unknown.
  if (href !== undefined && endpoint) {
    const methods = methodsAt(endpoint);
    if (methods.includes('PATCH') && (await checker.may(type, 'update', entity)))
      actions.push(editAction('PATCH', href, await editInputs(context, type, entity)));
    if (methods.includes('DELETE') && (await checker.may(type, 'delete', entity)))
      actions.push(deleteAction('DELETE', href));
  }
  return withLinkActions(actions, context, type, entity);
}

export function entityResource(
  service: Service,
  context: LinkContext,
  type: RuntimeType,
  entity: object,
): Awaitable<Resource> {
  return after(allowedLinks(context, type, entity), (links) => {
    const actions = () => entityActions(service, context, type, entity, links.find(({ rel }) => rel === 'self')?.href);
    return after(visibleState(context, type, entity), (state) => ({ type, links, state, actions }));
  });
}

/** All entities start loading their references in the same tick, so the loader makes one query for each target type. */
export async function entityResources(
  context: RouteContext,
  entities: readonly object[],
  embed: readonly StoredField[],
): Promise<Resource[]> {
  const { service, core, type, checker } = context;
  for (const entity of entities) checker.loader.prime(type, entity);
  const targetsOf = (entity: object) =>
    Promise.all(embed.map(async ({ name }) => viewableTargets(context, type, entity, name)));
  const [targets, resources] = await Promise.all([
    Promise.all(entities.map(targetsOf)),
    Promise.all(entities.map(async (entity) => entityResource(service, context, type, entity))),
  ]);
  if (embed.length === 0) return resources;

  const byTarget = new Map<object, Awaitable<Resource>>();
  const resourceOf = (targetType: RuntimeType, target: object) => {
    const resource = byTarget.get(target) ?? entityResource(service, relatedLinkContext(context), targetType, target);
    byTarget.set(target, resource);
    return resource;
  };
  const group = async (field: StoredField, members: readonly object[] = []): Promise<Embedded> => ({
    name: field.name,
    many: field.many === true,
    ...embedRelation(core, type, field),
    resources: await Promise.all(members.map(async (target) => resourceOf(core.type(field.target), target))),
  });
  return Promise.all(
    resources.map(async (resource, row) => ({
      embedded: await Promise.all(embed.map((field, at) => group(field, targets[row]?.[at]))),
      ...resource,
    })),
  );
}

/** The references that `?embed` names. The rest of the query is the app's own, so it is not read without that parameter. */
export function requestedEmbeds(context: RouteContext): Awaitable<StoredField[]> {
  const { type, found, requestUrl } = context;
  if (!/(?:^|&)embed=/.test(requestUrl.search)) return [];
  const fields = found.entity ? visibleFields(context, type, found.entity) : listableFields(context);
  return after(fields, (visible) => readEmbed(readQuery(context), visible));
}

/** One entity of the route's type. */
export function entityWithEmbeds(
  context: RouteContext,
  entity: object,
  embed: readonly StoredField[],
): Awaitable<Resource> {
  if (embed.length === 0) return entityResource(context.service, context, context.type, entity);
  return entityResources(context, [entity], embed).then(([resource]) => resource as Resource);
}

export function readEntity(context: RouteContext): Awaitable<Resource> {
  return after(requestedEmbeds(context), (embed) => entityWithEmbeds(context, context.found.entity as object, embed));
}
