// Plain JSON: the data alone. Its links are in the Link header.

import type { Bag } from '../../../core/base/record.js';
import { linkHeader } from '../../../core/format/link-header.js';
import type { WebLink } from '../../../core/link/web-link.js';
import { HttpProblem } from '../../../request/problem.js';
import type { WireFormat } from '../resource.js';
import { type Resource, writeEmbedded } from '../resource.js';

function toPlain({ state, data, embedded, items }: Resource): Bag {
  const plain = { ...state, ...data };
  if (items) plain.items = items.map(toPlain);
  if (embedded) plain._embedded = writeEmbedded(embedded, ({ name }) => name, toPlain);
  return plain;
}

/** A page whose `next` link was dropped from the header would pass for the last. */
function requireNextInHeader(links: readonly WebLink[]): void {
  const next = links.filter(({ rel }) => rel === 'next');
  if (next.length === 0 || linkHeader(next) !== '') return;
  const fix = 'Shorten the query, or accept application/hal+json, which has its links in the body.';
  throw new HttpProblem(414, `The link to the next page is too long for the Link header. ${fix}`);
}

export const PLAIN_JSON: WireFormat = {
  mediaType: 'application/json',
  schemas: 'plain',
  async write(resource) {
    if (resource.items) requireNextInHeader(resource.links);
    return { mediaType: this.mediaType, body: JSON.stringify((await resource.summary?.()) ?? toPlain(resource)) };
  },
};
