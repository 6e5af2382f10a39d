// The checks that build links from sample values.

import type { Bag } from '../../core/base/record.js';
import { ID_KINDS, type IdKind } from '../../core/entity/id-kind.js';
import { linkHeader } from '../../core/format/link-header.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Placeholder } from '../../core/link/placeholder.js';
import type { ReferenceLink } from '../../core/link/reference.js';
import { ListSink } from '../../core/link/web-link.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';

/** The URL text of a value of a usual length, which differs for each `index`. */
const sampleText = (kind: IdKind | undefined, index = 0): string => (kind ?? ID_KINDS.string).sample(index);

export function sampleParams(placeholders: readonly Placeholder[]): Bag {
  return Object.fromEntries(
    placeholders.map(({ name, idKind, constant }, at) => [name, constant ?? sampleText(idKind, at)]),
  );
}

// Ids that get no URL because another route takes their path, as /posts/add takes the id "add".

/**
 * Values for a placeholder that may match a sibling route: its literal segments, and a sample of each of its patterns.
 */
function siblingValues({ router }: Core, { entry }: CompiledLink): Set<string> {
  const values = new Set<string>();
  let node = router.root;
  for (const segment of entry?.forms[0]?.segments ?? []) {
    if (typeof segment !== 'string') {
      for (const text of node.literalTexts) values.add(text);
      for (const { outline, idKinds } of node.edges) values.add(outline.replace(/\{\*?\}/g, sampleText(idKinds[0])));
    }
    node = node.child(segment);
  }
  return values;
}

export function capturedIds(core: Core, link: CompiledLink): [id: string, cause: string][] {
  const id = link.placeholders.find(({ role, inPath }) => role === 'id' && inPath);
  return [...(id ? siblingValues(core, link) : [])].flatMap((value): [string, string][] => {
    const params = { ...sampleParams(link.placeholders), [id?.name as string]: value };
    const href = core.linker.href(link, undefined, { ...core.defaultLinkOptions, alias: false, params });
    return typeof href !== 'string' && href.code === 'NO_ROUND_TRIP' ? [[value, href.cause]] : [];
  });
}

/** The rels that would not fit in the `Link` header of an entity with values of a usual length. */
export function relsOverBudget(core: Core, { links }: RuntimeType): string[] {
  const sourced = links.compiled().flatMap(({ placeholders }) => placeholders.filter(({ role }) => role !== 'caller'));
  const options = { ...core.defaultLinkOptions, alias: false, params: sampleParams(sourced) };
  const sink = new ListSink();
  // Built without the entity, so that none of the app's functions runs on a made-up one.
  const sample = (link: CompiledLink | undefined, shown: CompiledLink | ReferenceLink, params: Bag) => {
    const href = link && core.linker.href(link, undefined, { ...options, params });
    if (typeof href === 'string') sink.add(shown, href, false, undefined);
  };
  for (const { plain } of links.slots) if (plain && !plain.isSigned) sample(plain, plain, options.params);
  for (const reference of links.references) {
    const link = core.type(reference.target).links.find(reference.by ? 'collection' : 'canonical')?.plain;
    sample(link, reference, sampleParams(link?.placeholders ?? []));
  }
  let dropped: string[] = [];
  linkHeader(sink.links, {
    onDrop(lost) {
      dropped = lost.map(({ rel, curie }) => curie?.rel ?? rel);
    },
  });
  return dropped;
}
