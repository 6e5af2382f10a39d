// Refuses a former template that could take a live route's URL, or could not lead to the present one.
import { pathToRegexp } from 'path-to-regexp';
import type { DefinitionProblem } from '../base/error.js';
import type { CompiledLink } from '../link/compiled-link.js';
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

/** A path that the live link can give and the former template wins, or that leaves the former one no URL at all. */
function sharedPath(core: Core, former: CompiledLink, live: CompiledLink): string | undefined {
  for (const own of samplesOf(former)) {
    const others = samplesOf(live).filter(({ length }) => length === own.length);
    const mixed = others.map((other) =>
      own.map((text, at) => (takes(former, own.with(at, other[at] as string).join('/')) ? other[at] : text)),
    );
    for (const path of [own, ...mixed].map((segments) => segments.join('/') || '/')) {
      const entries = core.router.find(path)?.leaf.entries ?? [];
      const wins = entries.some((it) => it === former.entry);
      const isToldByQuery =
        entries.some((it) => it === live.entry) && former.entry?.query.some(({ optional }) => !optional);
      if ((wins || path === own.join('/')) && !isToldByQuery && takes(live, path)) return path;
    }
  }
  return undefined;
}

function faultOf(core: Core, former: CompiledLink): string | undefined {
  const link = former.successor as CompiledLink;
  const { fields, keys } = link.definition;
  const finds = ({ role, key, optional, decorative, inBase }: CompiledLink['placeholders'][number]) =>
    role === 'id' ||
    (!optional && !decorative && !inBase && key !== undefined && (key in fields || Object.values(keys).includes(key)));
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
