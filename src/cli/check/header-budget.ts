import type { Bag } from '../../core/base/record.js';
import { linkHeader } from '../../core/format/link-header.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { ReferenceLink } from '../../core/link/reference.js';
import { toWebLink } from '../../core/link/web-link.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { sampleParams } from './samples.js';

/** The rels that would not fit in the `Link` header of an entity with values of a usual length. */
export function relsOverBudget(core: Core, { links }: RuntimeType): string[] {
  const sourced = links.compiled().flatMap(({ placeholders }) => placeholders.filter(({ role }) => role !== 'caller'));
  const options = { ...core.defaultLinkOptions, alias: false, params: sampleParams(sourced) };
  // Built without the entity, so that none of the app's functions runs on a made-up one.
  const sample = (link: CompiledLink | undefined, shown: CompiledLink | ReferenceLink, params: Bag) => {
    const href = link && core.linker.href(link, undefined, { ...options, params });
    return typeof href === 'string' ? toWebLink(shown, href, undefined) : [];
  };
  const all = [
    ...links.slots.flatMap(({ plain }) => (plain ? sample(plain, plain, options.params) : [])),
    ...links.references.flatMap((reference) => {
      const link = core.type(reference.target).links.find(reference.by ? 'collection' : 'canonical')?.plain;
      return sample(link, reference, sampleParams(link?.placeholders ?? []));
    }),
  ];
  let dropped: string[] = [];
  linkHeader(all, {
    onDrop(lost) {
      dropped = lost.map(({ rel, curie }) => curie?.rel ?? rel);
    },
  });
  return dropped;
}
