// Proves that a path leads where its link means.

import { show } from '../base/error.js';
import { own } from '../base/record.js';
import { chooseRoute, matchPath, requiredQueryOn } from '../routing/matcher.js';
import type { Router } from '../routing/router.js';
import type { RouteEntry } from '../routing/table.js';
import { hasDotSegment } from '../template/encode.js';
import type { CompiledLink } from './compiled-link.js';
import { Refusal } from './refusal.js';
import type { Value } from './values.js';

/** Checks that a client that asks for `path` and `rest` arrives at this route with these values. `path` is no alias. */
export function matchBack(
  { entry, placeholders }: CompiledLink,
  path: string,
  rest: string,
  values: readonly Value[],
  router: Router,
): Refusal | undefined {
  const found = matchPath(router.root, path);
  const match = found && chooseRoute(found, rest.slice(1));
  const { route, leaves } = entry as RouteEntry;
  const arrives =
    match !== undefined &&
    found !== undefined &&
    leaves.includes(found.leaf) &&
    (match.route === route || requiredQueryOn(found.leaf, match.route) === requiredQueryOn(found.leaf, route)) &&
    placeholders.every(({ name, inPath, inHost }, at) => {
      const [matched, value] = [own(found.params, name) ?? null, values[at]];
      if (!inPath || (inHost && matched === null)) return true;
      return typeof value === 'string' ? matched === value : JSON.stringify(matched) === JSON.stringify(value);
    });
  if (arrives) return undefined;
  const outcome = match ? `${match.route.name} with ${JSON.stringify(match.params)}` : 'no route';
  const fix =
    router.processors.length > 0 ? 'the value, one of the paths, or the alias' : 'the value, or one of the paths';
  return new Refusal('NO_ROUND_TRIP', `${path}${rest} would lead to ${outcome}. Change ${fix}.`);
}

/** Checks that values have not turned an unrouted link into a script, another origin or another folder. */
export function checkUnrouted({ external, template }: CompiledLink, path: string): Refusal | undefined {
  let isSafe: boolean;
  if (!external) isSafe = /^\/(?!\/)/.test(path) && !hasDotSegment(path);
  else if (template.startsWith('{')) isSafe = /^(?:https?:\/\/|mailto:|tel:|\/(?!\/))/i.test(path);
  else {
    // After "https://cdn.test", a {+path} could go on with the host.
    const openHost = /^[^{/]*\/\/[^{/]+(?=\{\+)/.exec(template)?.[0];
    isSafe = openHost === undefined || /^(?:[/?#]|$)/.test(path.slice(openHost.length));
  }
  const fix = 'Pass an http, https, mailto or tel URL, or a plain path.';
  return isSafe ? undefined : new Refusal('INVALID_VALUE', `${show(path)} is no safe link. ${fix}`);
}
