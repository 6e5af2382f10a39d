// The origin of a link whose controller answers on one host alone, as `@Controller({ host })` says.
import { read } from '../../core/base/record.js';
import type { AppRouteFacts } from '../../core/link/compiled-link.js';
import { Refusal } from '../../core/link/refusal.js';
import { isHostLabel } from '../../core/routing/origin-template.js';
import type { Core } from '../../core/runtime/core.js';
import { scalarText } from '../../core/template/expand.js';

const outlineOf = (host: string) => host.replace(/:\w+|\{\w+\}/g, '{}').toLowerCase();

/** Gives `undefined` where `baseUrl` has placeholders for this host already. */
export function originFinder({ site }: Core, host: string): AppRouteFacts['originOf'] {
  if (site.origin && outlineOf(site.origin.text.replace(/^.*\/\/|:\d+$/g, '')) === outlineOf(host)) return undefined;
  return (entity, { params, inherited, absolute, requestOrigin }) => {
    let missing: string | undefined;
    const hostname = host.toLowerCase().replace(/:(\w+)/g, (_, __, at: number) => {
      const name = /\w+/.exec(host.slice(at))?.[0] as string;
      const [text] = [params, entity, inherited].flatMap((it) => (it && scalarText(read(it, name))) ?? []);
      if (text === undefined || !isHostLabel(text)) missing = name;
      return text ?? '';
    });
    if (missing) {
      const fix = `Give the entity a "${missing}" of lower-case letters, digits and dashes, or pass it in "params".`;
      return new Refusal('MISSING_VALUE', `Its route's host ${host} has no value for :${missing}. ${fix}`);
    }
    // Nest compares the name alone, so the scheme and the port are those of the site.
    const [, scheme = '', current, port = ''] =
      /^(\w+:)?\/\/(.*?)(:\d+)?$/.exec(site.base.origin || requestOrigin || '') ?? [];
    const isHere =
      requestOrigin === undefined ? current === hostname : requestOrigin.replace(/^.*\/\/|:\d+$/g, '') === hostname;
    return isHere && !absolute ? '' : `${scheme}//${hostname}${port}`;
  };
}
