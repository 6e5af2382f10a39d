// Which entity a response is about. Its links go in the header, and its URL in the `Location` of a 201.
import { type Bag, isObject } from '../base/record.js';
import type { HalLinks } from '../format/hal.js';
import type { EntityNode } from './entity-node.js';

/** The members in which an envelope holds what the response is about. */
const CONTENT = /^(?:data|result|payload|item)$/;

/** The members in which an envelope tells of the response itself. */
const REMARKS = /^(?:ok|success|status|status_?code|code|message|meta|errors?|timestamp|path|_links)$/i;

/** The member in which an envelope holds what the response is about, if it has one. */
export function contentMemberOf(envelope: Bag): string | undefined {
  const names = Object.keys(envelope).filter((name) => !REMARKS.test(name));
  return names.length === 1 ? names[0] : names.find((it) => CONTENT.test(it) && !('id' in envelope));
}

/** The entity that a body is, or that its envelope holds. The `user` beside a `token` is neither. */
export function mainEntityOf({ json, nodes }: { json: unknown; nodes: readonly EntityNode[] }): EntityNode | undefined {
  let content = json;
  while (isObject(content) && !Array.isArray(content)) {
    const node = nodes.find((it) => it.json === content);
    if (node) return node.hasLinks ? node : undefined;
    const name = contentMemberOf(content);
    content = name === undefined ? undefined : content[name];
  }
  return undefined;
}

/** Once the entity has its links. */
export function selfHrefOf(node: EntityNode | undefined): string | undefined {
  const self = (node?.json._links as HalLinks | undefined)?.self;
  return Array.isArray(self) ? undefined : self?.href;
}
