// The resources that help a client find its way: the index, and the description of a relation.

import type { RelationDoc } from '../../operations/read/relation-docs.js';
import { collectionLinks } from '../../operations/type-links.js';
import { currentPath, type RequestContext } from '../context.js';
import type { Resource } from '../resource.js';

export async function readIndex(context: RequestContext): Promise<Resource> {
  const links = await collectionLinks(context);
  return {
    links: [{ rel: 'self', href: currentPath(context) }, ...links],
    summary: () => ({ collections: links.map(({ title, href }) => ({ title, href })) }),
  };
}

export function readRelation(context: RequestContext, { name, uri, uses }: RelationDoc): Resource {
  return { links: [{ rel: 'self', href: currentPath(context) }], data: { name, uri, uses } };
}
