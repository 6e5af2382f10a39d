import { type Awaitable, after, allOf } from '../base/awaitable.js';
import type { CompiledLink } from '../link/compiled-link.js';
import type { WebLink } from '../link/web-link.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { accessPlanOf } from './access-plan.js';
import type { LinkContext } from './link-context.js';
import { followableTargets } from './targets.js';

/** The URL of one of a type's links, if it has one, the entity is in its state and the account may follow it. */
export function allowedHref(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  rel: string,
): Awaitable<string | undefined> {
  const { core, linkOptions } = context;
  const link = type.links.linkFor(rel, entity, linkOptions);
  const href = link && core.linker.href(link, entity, linkOptions);
  if (!link || typeof href !== 'string' || (entity && link.isInState?.(entity) === false)) return undefined;
  return after(accessPlanOf(core, type).mayFollow(context, entity, link, href), (yes) => (yes ? href : undefined));
}

/** Those of `self` and the declared links that the account may follow. `sources` receives the compiled link behind each. */
function allowedDeclaredLinks(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  sources?: Map<WebLink, CompiledLink>,
): Awaitable<WebLink[]> {
  const { core, linkOptions } = context;
  const compiled: CompiledLink[] = [];
  const links = core.linker.declared(type.links, entity, linkOptions, compiled);
  if (sources) for (const [at, link] of links.entries()) sources.set(link, compiled[at] as CompiledLink);
  const plan = accessPlanOf(core, type);
  const answers = allOf(links, ({ href }, at) => plan.mayFollow(context, entity, compiled[at] as CompiledLink, href));
  return after(answers, (allowed) => links.filter((_, at) => allowed[at]));
}

function allowedReferenceLinks(context: LinkContext, type: RuntimeType, entity: object): Awaitable<WebLink[]> {
  const { linker } = context.core;
  const { references } = type.links;
  const options = linker.optionsForTargets(type.links, entity, context.linkOptions);
  const followable = allOf(references, (reference) => followableTargets(context, type, entity, reference));
  return after(followable, (lists) => {
    const links: WebLink[] = [];
    for (const [at, reference] of references.entries()) {
      for (const target of lists[at] ?? []) {
        const link = linker.referenceLink(type.links, reference, entity, target, options);
        if (link) links.push(link);
      }
    }
    return links;
  });
}

/** The links that the account may follow. It stays synchronous as long as the access handlers do. */
export function allowedLinks(
  context: LinkContext,
  type: RuntimeType,
  entity: object | undefined,
  sources?: Map<WebLink, CompiledLink>,
): Awaitable<WebLink[]> {
  const declared = () => allowedDeclaredLinks(context, type, entity, sources);
  if (entity === undefined || type.links.references.length === 0) return declared();
  const parts = allOf([declared, () => allowedReferenceLinks(context, type, entity)], (part) => part());
  return after(parts, ([own = [], references = []]) => own.concat(references));
}
