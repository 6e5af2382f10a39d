import { type Bag, own } from '../../core/base/record.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Route } from '../../core/routing/route.js';
import type { Core } from '../../core/runtime/core.js';
import { parseTemplate } from '../../core/template/index.js';
import { sampleParams } from './samples.js';

/** A public URL that no longer leads where it did. */
export interface BrokenUrl {
  readonly change: 'removed' | 'moved';
  readonly route: string;
  readonly from: string;
  readonly to?: string;
}

const originOf = ({ origin, base }: Core['site']) => origin?.text ?? base.origin;

const nameOf = ({ name, language }: Route, { site }: Core) =>
  language === undefined || language === site.languages?.default ? name : `${name} (${language})`;

/** A link's template for the report, with the id type of each placeholder, since that alone may have changed. */
function address({ site }: Core, { template, entry }: CompiledLink, withOrigin: boolean): string {
  const constraints = Object.entries(entry?.route.constraints ?? {}).map(([name, idType]) => ` (${name}: ${idType})`);
  return (withOrigin ? originOf(site) : '') + site.base.path + template + constraints.join('');
}

/** Whether a URL that the old link gave still reaches `successor`, or with none any route of the type, with its values. */
function stillLeadsThere(
  before: Core,
  link: CompiledLink,
  params: Bag,
  now: Core,
  successor: CompiledLink | undefined,
): boolean {
  const href = before.linker.href(link, undefined, { ...before.defaultLinkOptions, params, language: link.language });
  if (typeof href !== 'string') return true;
  const match = now.router.match(href);
  if (match?.route.entityType !== link.definition.id) return false;
  const reached = now.linksByRoute.get(match.route) as CompiledLink;
  if (successor && reached.template.split(/\{?\?/)[0] !== successor.template.split(/\{?\?/)[0]) return false;
  if (
    !successor &&
    reached.operation !== link.operation &&
    !own(before.definition(link.definition.id)?.links, reached.rel)
  )
    return false;
  // A placeholder may have been renamed, but its value must not land in another placeholder.
  return link.placeholders.every(({ name, inPath, role }) => {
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
  return [...before.linksByRoute].flatMap(([route, link]): BrokenUrl | BrokenUrl[] => {
    const name = nameOf(route, before);
    const successor = byName.get(name);
    const full = sampleParams(link.placeholders);
    const least = Object.fromEntries(
      link.placeholders.flatMap((it) => (it.optional ? [] : [[it.name, full[it.name]]])),
    );
    if (!hasNewOrigin && [full, least].every((params) => stillLeadsThere(before, link, params, now, successor)))
      return lostBundles(before, name, link, now);
    const from = address(before, link, hasNewOrigin);
    return successor
      ? { change: 'moved', route: name, from, to: address(now, successor, hasNewOrigin) }
      : { change: 'removed', route: name, from };
  });
}
