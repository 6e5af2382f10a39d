// Refuses a former template that could take a live route's URL, or could not lead to the present one.
import { pathToRegexp } from 'path-to-regexp';
import type { DefinitionProblem } from '../base/error.js';
import { own } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { matchPath } from '../routing/matcher.js';
import type { QueryRule } from '../routing/query.js';
import type { Core } from '../runtime/core.js';
import { decodeText } from '../template/encode.js';
import { fillParts } from '../template/expand.js';

/** The segments of a path of the link, with all its placeholders filled and with the required ones alone. */
function samplesOf({ path, placeholders }: CompiledLink): string[][] {
  return [true, false].map((isFull) => {
    const values = placeholders.map(({ name, idKind, optional }) => [
      name,
      optional && !isFull ? null : (idKind?.sample(0) ?? 'sample'),
    ]);
    return fillParts(path, Object.fromEntries(values)).split('/');
  });
}

function takes({ entry }: CompiledLink, path: string): boolean {
  const { regexp, keys } = pathToRegexp(entry?.route.pattern as string, { sensitive: true });
  const values = regexp.exec(path);
  const isAccepted = ({ name }: { name: string }, at: number) => {
    const text = values?.[at + 1];
    return text === undefined || entry?.constraints.get(name)?.accepts(decodeText(text) ?? '') !== false;
  };
  return values !== null && keys.every(isAccepted);
}

/** Whether, on one path, the live link's URLs all go to it and the former template still has some. */
function differInQuery(former: readonly QueryRule[], live: readonly QueryRule[]): boolean {
  const isIn = (rules: readonly QueryRule[], { key, variable, before }: QueryRule) =>
    rules.some((it) => it.key === key && (it.variable || variable || it.before === before));
  if (former.some((it) => !it.optional && !isIn(live, it))) return true;
  return former.every((it) => isIn(live, it)) && live.some((it) => !it.optional && !isIn(former, it));
}

/** A path that the live link can give and the former template wins, or that leaves the former one no URL at all. */
function sharedPath(core: Core, former: CompiledLink, live: CompiledLink): string | undefined {
  for (const sample of samplesOf(former)) {
    const others = samplesOf(live).filter(({ length }) => length === sample.length);
    const mixed = others.map((other) =>
      sample.map((text, at) => (takes(former, sample.with(at, other[at] as string).join('/')) ? other[at] : text)),
    );
    for (const path of [sample, ...mixed].map((segments) => segments.join('/') || '/')) {
      const entries = matchPath(core.router.root, path)?.leaf.entries ?? [];
      const wins = entries.some((it) => it === former.entry);
      const isToldByQuery =
        entries.some((it) => it === live.entry) && differInQuery(former.entry?.query ?? [], live.entry?.query ?? []);
      if ((wins || path === sample.join('/')) && !isToldByQuery && takes(live, path)) return path;
    }
  }
  return undefined;
}

function faultOf(core: Core, former: CompiledLink): string | undefined {
  const link = former.successor as CompiledLink;
  const { fields, keys } = link.definition;
  // Many entities share a bundle, a revision number, a language or one part of an id.
  const shared = [keys.id, keys.bundle, keys.revision, keys.language].flat();
  const finds = ({ role, key = '', optional, decorative, inBase }: CompiledLink['placeholders'][number]) =>
    role === 'id' ||
    (!optional &&
      !decorative &&
      !inBase &&
      !shared.includes(key) &&
      (own(fields, key) || Object.values(keys).includes(key)));
  if (link.entityParams.length > 0 && !(former.entityParams.length > 0 && former.placeholders.some(finds)))
    return 'cannot find its entity. Put the id in it, or a declared field.';
  const isFromEntity = (role: string) => link.entityParams.length > 0 && role !== 'caller' && role !== 'revision';
  const lacking = link.placeholders.find(
    ({ name, role, optional }) =>
      !optional && role !== 'constant' && !isFromEntity(role) && !former.placeholders.some((it) => it.name === name),
  );
  if (lacking) return `has no value for {${lacking.name}}. Give its placeholder that name.`;
  for (const live of core.linksByRoute.values()) {
    const path = sharedPath(core, former, live);
    if (path)
      return `shares URLs such as ${path} with ${live.template}, the link "${live.rel}" of "${live.definition.id}". Remove it.`;
  }
  return undefined;
}

export function formerProblems(core: Core): DefinitionProblem[] {
  return [...core.formerLinks.values()].flatMap((former) => {
    const fault = faultOf(core, former);
    const subject = `Entity type "${former.definition.id}", link "${former.rel}": the former template ${former.template}`;
    return fault ? { code: 'INVALID_DECLARATION' as const, message: `${subject} ${fault}` } : [];
  });
}
