// Clients send back the `_links` that they read. One that was changed means a change that only a field can make.
import { writeAllowedLinks } from '../../core/access/allowed-links.js';
import { type Bag, isObject, own } from '../../core/base/record.js';
import type { Violation } from '../../core/entity/validate.js';
import type { ReferenceLink } from '../../core/link/reference.js';
import { ListSink } from '../../core/link/web-link.js';
import { splitUrl } from '../../core/routing/base-url.js';
import { notSaved } from '../../request/problem.js';
import type { RouteContext } from './context.js';

/** The same text for the same targets, in any order, with or without their origin. */
const targetsText = (hrefs: readonly unknown[]) =>
  JSON.stringify([...new Set(hrefs.map((it) => splitUrl(String(it)).path))].sort());

/** The targets that a client may have read, or that the body's own fields or the path name. */
async function trueTargets(context: RouteContext, reference: ReferenceLink, values: Bag, entity: object | undefined) {
  const { core, type, linkOptions, found } = context;
  const options = core.linker.optionsForTargets(type.links, entity ?? values, linkOptions);
  const hrefsOf = (targets: unknown) =>
    [targets ?? []].flat().map((target) => core.linker.referenceHref(type.links, reference, target, options));
  const isInBody = reference.fields.some((name) => own(values, name) !== undefined);
  const ofBody = isInBody ? [hrefsOf(reference.read({ ...entity, ...values }))] : [];
  if (!entity) return [...ofBody, [], ...Object.values(found.entities).map(hrefsOf)];
  const offered = new ListSink();
  await writeAllowedLinks(context, type, entity, offered, new Set([reference.relation.rel]));
  return [...ofBody, offered.links.map(({ href }) => href)];
}

/** Throws a 422 if the body's `_links` point a reference somewhere else, which would otherwise be ignored. */
export async function refuseChangedLinks(
  context: RouteContext,
  links: unknown,
  values: Bag,
  entity?: object,
): Promise<void> {
  const violations: Violation[] = [];
  for (const reference of isObject(links) ? context.type.links.references : []) {
    const { rel, relation, fields, kind } = reference;
    const key = [relation.curie?.rel, relation.rel, rel].find((it) => it && Object.hasOwn(links as Bag, it));
    if (key === undefined || kind === 'reverse') continue;
    const sent = [(links as Bag)[key] ?? []].flat().map((it) => (isObject(it) ? it.href : it));
    const known = await trueTargets(context, reference, values, entity);
    if (known.some((hrefs) => targetsText(hrefs) === targetsText(sent))) continue;
    const fix =
      fields.length > 0 ? `Send ${fields.map((name) => `"${name}"`).join(' and ')} instead.` : 'Leave it out.';
    violations.push({ path: ['_links', key], message: `A link cannot be changed. ${fix}` });
  }
  if (violations.length > 0) throw notSaved(violations);
}
