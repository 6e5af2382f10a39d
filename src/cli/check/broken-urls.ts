import { type Bag, own } from '../../core/base/record.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Route } from '../../core/routing/route.js';
import type { Core } from '../../core/runtime/core.js';
import { parseTemplate } from '../../core/template/index.js';
import { sampleParams } from './samples.js';

/** A public URL that no longer leads where it did. */
export interface BrokenUrl {
  readonly change: 'removed' | 'moved' | 'signed' | 'unsigned' | 'renamed';
  readonly route: string;
  readonly from: string;
  readonly to?: string;
  readonly fix?: string;
}

const originOf = ({ origin, base }: Core['site']) => origin?.text ?? base.origin;

const nameOf = ({ name, language }: Route, { site }: Core) =>
  language === undefined || language === site.languages?.default ? name : `${name} (${language})`;

/** A link's template for the report, with the id type of each placeholder, since that alone may have changed. */
function address({ site }: Core, { template, entry }: CompiledLink, withOrigin: boolean): string {
  const constraints = Object.entries(entry?.route.constraints ?? {}).map(([name, idType]) => ` (${name}: ${idType})`);
  return (withOrigin ? originOf(site) : '') + site.base.path + template + constraints.join('');
}

/**
 * The link or former template that a URL of the old link reaches with its values, if that is `successor`'s, or with none
 * any of the type's. It is the old link itself if that gave no URL.
 */
function reachedBy(
  before: Core,
  link: CompiledLink,
  params: Bag,
  now: Core,
  successor: CompiledLink | undefined,
): CompiledLink | undefined {
  const options = { ...before.defaultLinkOptions, params, language: link.language };
  const href = before.linker.href(link, undefined, options);
  if (typeof href !== 'string') return link;
  const found = now.router.locate(href);
  const match = found && now.router.matchAll(found.path, found.search, found.host);
  if (match?.route.entityType !== link.definition.id) return undefined;
  // Of the routes that share the URL, the one with the old name serves what the old link did.
  const route = match.routes.find(({ name }) => name === link.entry?.route.name) ?? match.route;
  const present = now.presentLinkOf(route);
  const reached = now.formerLinks.get(route) ?? present;
  if (successor && present.template.split(/\{?\?/)[0] !== successor.template.split(/\{?\?/)[0]) return undefined;
  if (
    !successor &&
    reached.operation !== link.operation &&
    !own(before.definition(link.definition.id)?.links, reached.rel)
  )
    return undefined;
  // A placeholder may have been renamed, but its value must not land in another placeholder.
  const keepsValues = link.placeholders.every(({ name, inPath, role }) => {
    const counterpart =
      reached.placeholders.find((it) => it.name === name) ??
      reached.placeholders.find((it) => role === 'id' && it.role === 'id');
    return (
      !inPath ||
      !counterpart ||
      params[name] === undefined ||
      String(own(match.params, counterpart.name)) === params[name]
    );
  });
  return keepsValues ? reached : undefined;
}

/** A signature covers these names. An id is not signed under its placeholder's. */
const namesOf = ({ placeholders }: CompiledLink) =>
  String(placeholders.flatMap(({ name, role }) => (role === 'id' ? [] : name)).sort());

/** Why a URL that still reaches its route is no longer admitted there. */
function signatureChange(link: CompiledLink, reached: CompiledLink): Pick<BrokenUrl, 'change' | 'fix'> | undefined {
  if (!link.isSigned)
    return reached.isSigned
      ? { change: 'signed', fix: 'Its old URLs have no signature, and get 403. Sign a new link with another path.' }
      : undefined;
  if (!reached.isSigned)
    return {
      change: 'unsigned',
      fix: 'A signature no longer admits to it. Keep "signed" until its URLs have expired.',
    };
  if (reached.entry?.route.name === link.entry?.route.name && namesOf(reached) === namesOf(link)) return undefined;
  const fix = `Keep the rel "${link.rel}" and the placeholders of ${link.declaration.template} until its URLs have expired.`;
  return { change: 'renamed', fix: `A signature covers the names of the route and its values. ${fix}` };
}

/** `formerly` mends a change of the link's own template, and none of the base or of an id's type. */
function formerlyFix(
  { declaration: { template } }: CompiledLink,
  successor: CompiledLink | undefined,
): string | undefined {
  if (successor?.declaration.template === template) return undefined;
  const target = successor ? `the link "${successor.key}"` : 'the link that takes its place';
  return `To redirect its URLs, add ${JSON.stringify(template)} to "formerly" of ${target}.`;
}

/** The URLs that name a bundle which the type no longer has. */
function lostBundles(before: Core, route: string, link: CompiledLink, now: Core): BrokenUrl[] {
  const name = link.placeholders.find(({ role }) => role === 'bundle')?.name;
  const kept = now.definition(link.definition.id)?.bundles;
  const lost = name && kept ? link.definition.bundles?.filter((bundle) => !kept.includes(bundle)) : undefined;
  const from = (bundle: string) => parseTemplate(link.template).partial({ [name as string]: bundle });
  return (lost ?? []).map((bundle) => ({ change: 'removed', route, from: before.router.base.path + from(bundle) }));
}

export function brokenUrls(before: Core, now: Core): BrokenUrl[] {
  const [oldOrigin, newOrigin] = [originOf(before.site), originOf(now.site)];
  const hasNewOrigin = oldOrigin !== '' && newOrigin !== '' && oldOrigin !== newOrigin;
  const byName = new Map([...now.linksByRoute].map(([route, link]) => [nameOf(route, now), link]));
  const hasSameBase =
    !hasNewOrigin && before.site.base.path + before.site.pathTemplate === now.site.base.path + now.site.pathTemplate;
  return [...before.linksByRoute, ...before.formerLinks].flatMap(([route, link]): BrokenUrl | BrokenUrl[] => {
    const name = nameOf(route, before);
    const successor = byName.get(name);
    const full = sampleParams(link.placeholders);
    const least = Object.fromEntries(
      link.placeholders.flatMap((it) => (it.optional ? [] : [[it.name, full[it.name]]])),
    );
    const from = address(before, link, hasNewOrigin);
    const [reached, reachedByLeast] = [full, least].map((params) => reachedBy(before, link, params, now, successor));
    if (!hasNewOrigin && reached && reachedByLeast) {
      const refusal = signatureChange(link, reached);
      return refusal ? { ...refusal, route: name, from } : lostBundles(before, name, link, now);
    }
    const fix = hasSameBase ? formerlyFix(link, successor) : undefined;
    return successor && !link.successor
      ? { change: 'moved', route: name, from, to: address(now, successor, hasNewOrigin), fix }
      : { change: 'removed', route: name, from, fix };
  });
}
