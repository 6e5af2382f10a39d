import { allowedLinks } from '../../../core/access/allowed-links.js';
import type { LinkContext } from '../../../core/access/link-context.js';
import { relationIn } from '../../../core/link/relations.js';
import type { WebLink } from '../../../core/link/web-link.js';
import { relatedLinkContext } from '../link-context.js';

/** A link to each collection that the account may list, under the relation `<namespace>:<type id>`. */
export async function collectionLinks(context: LinkContext): Promise<WebLink[]> {
  const { types, relations } = context.core;
  const listed = [...types.values()].filter(({ links }) => links.find('collection'));
  const lists = listed.map(async (type) =>
    (await allowedLinks(relatedLinkContext(context), type, undefined))
      .filter(({ rel }) => rel === 'collection')
      .map((link) => ({ title: type.definition.label, ...link, ...relationIn(relations.namespace, type.id) })),
  );
  return (await Promise.all(lists)).flat();
}
