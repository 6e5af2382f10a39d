// The methods of a registry that need no handlers, and so work from a manifest too.
import { warnOnce } from '../base/warning.js';
import { listLinks } from '../link/link-run.js';
import type { LinksOptions, ResolvedLinkOptions } from '../link/options.js';
import { warnOfMisspeltParamsIn } from '../link/unused-params.js';
import { urlOf } from '../link/url.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { entityOf } from '../runtime/trace.js';
import type { Subject, UrlOptions } from './typed-url.js';

/** The type, the entity and the checked options of a call that gives a list of links. */
export function readLinksCall(
  core: Core,
  subject: Subject,
  options: UrlOptions | undefined,
): [type: RuntimeType, entity: object | undefined, options: ResolvedLinkOptions] {
  const own = entityOf(core, subject);
  const type = own?.type ?? core.type(subject);
  const resolved = core.linkOptions(options);
  if (resolved.params) warnOfMisspeltParamsIn(type.links, resolved.params);
  if (
    options &&
    (options.query ?? options.fragment ?? options.name ?? options.hreflang ?? options.type) !== undefined
  ) {
    const message = 'A list of links takes no query, fragment, name, hreflang or type. Pass those to url().';
    warnOnce(core, 'RELWAY_UNUSED_OPTION', message);
  }
  return [type, options?.entity ?? own?.entity, resolved];
}

export function linkMethods(core: Core) {
  const { linker, router } = core;
  const definitions = Object.freeze([...core.types.values()].map(({ definition }) => definition));
  return {
    definition: (subject: Subject) => core.type(subject).definition,
    definitions: () => definitions,
    url(subject: Subject, rel = 'canonical', extras?: UrlOptions) {
      const own = entityOf(core, subject);
      const set = (own?.type ?? core.type(subject)).links;
      const entity = extras?.entity ?? own?.entity;
      return urlOf(linker, set, rel, entity, core.linkOptions(extras), extras ?? undefined);
    },
    links(subject: Subject, options?: LinksOptions) {
      const [type, entity, resolved] = readLinksCall(core, subject, options);
      return listLinks(linker, type.links, entity, resolved);
    },
    routes: () => router.allRoutes,
    match: (url: string | URL) => router.match(url),
  };
}
