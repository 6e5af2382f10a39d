// The structure of a HAL document, which HAL and HAL-FORMS share.

import type { Bag } from '../../../core/base/record.js';
import { declareCurie, type HalLinks, halLinks } from '../../../core/format/hal.js';
import type { WebLink } from '../../../core/link/web-link.js';
import { type Embedded, type Resource, writeEmbedded } from '../resource.js';

export const HAL_TYPE = 'application/hal+json';

/** The members that HAL adds to the data. Clients send them back with what they have edited. */
export const HAL_MEMBERS = ['_links', '_embedded', '_templates'];

/** Embedding does not replace the link, so each group that has no link yet gets one to each of its resources. */
function linksWithEmbedded(links: readonly WebLink[], groups: readonly Embedded[]): HalLinks {
  const added = groups
    .filter((group) => !links.some(({ rel }) => rel === group.rel))
    .flatMap(({ rel, curie, many, resources }) =>
      resources.flatMap((it) =>
        it.links.filter((link) => link.rel === 'self').map(({ href }) => ({ rel, curie, many, href })),
      ),
    );
  const written = halLinks([...links, ...added]);
  // Clients look for every CURIE prefix in the outer resource.
  for (const group of groups) {
    for (const { curie } of [group, ...group.resources.flatMap((it) => it.links)]) {
      if (curie) declareCurie(written, curie);
    }
  }
  return written;
}

/** The `_templates` member of each resource that has one. */
type Templates = ReadonlyMap<Resource, Bag> | undefined;

/** Every member of a resource but those of its state. */
function halMembers(resource: Resource, templates: Templates): Bag {
  const { links, data, embedded, items } = resource;
  const groups = items ? [...(embedded ?? []), { rel: 'item', name: 'items', many: true, resources: items }] : embedded;
  const _links = groups ? linksWithEmbedded(links, groups) : halLinks(links);
  const members: Bag = { _links };
  if (data) Object.assign(members, data, { _links: { ..._links, ...(data._links as HalLinks) } });
  if (groups) {
    const write = (inner: Resource) => Object.assign(halMembers(inner, templates), inner.state);
    members._embedded = writeEmbedded(groups, ({ rel, curie }) => curie?.rel ?? rel, write);
  }
  if (templates?.has(resource)) members._templates = templates.get(resource);
  return members;
}

/** One JSON object with HAL's members and those of the state. */
export function halDocument(resource: Resource, stateJson: string, templates: Templates): string {
  const members = JSON.stringify(halMembers(resource, templates));
  return stateJson === '{}' ? members : `${members.slice(0, -1)},${stateJson.slice(1)}`;
}
