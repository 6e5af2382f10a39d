import { suggest } from '../base/suggest.js';
import type { EntityTypeDefinition } from '../entity/definition.js';
import { identityOf } from '../entity/identity.js';
import { isRouted, type LinkDefinition } from '../entity/link.js';
import { foldRel } from '../entity/rels.js';
import type { Placeholder } from './placeholder.js';

function decorativeFault(link: LinkDefinition, placeholders: readonly Placeholder[], entityParams: readonly string[]) {
  const candidates = placeholders.filter(({ inPath, inBase }) => inPath && !inBase);
  for (const name of link.decorative ?? []) {
    const role = candidates.find((it) => it.name === name)?.role;
    if (role === undefined)
      return `"decorative" names {${name}}, which is not in its path. ${suggest(
        name,
        candidates.map((it) => it.name),
      )}`;
    if (role === 'id' || role === 'revision' || role === 'caller')
      return `{${name}} cannot be decorative, as it is the ${role === 'caller' ? "caller's to give" : role}. Take it off that list.`;
  }
  const isIdentified = !link.decorative?.length || entityParams.some((name) => !link.decorative?.includes(name));
  return isIdentified ? undefined : 'nothing but its decorative placeholders names the entity. Add the id to its path.';
}

function compositeFault(definition: EntityTypeDefinition, rel: string, placeholders: readonly Placeholder[]) {
  const { single, keys } = identityOf(definition);
  if (single) return undefined;
  const fix = `Write ${keys.map((key) => `{${key}}`).join(' and ')}.`;
  const whole = placeholders.find(({ name, role }) => role === 'property' && (name === definition.id || name === 'id'));
  if (whole) return `{${whole.name}} cannot hold a composite id. ${fix}`;
  const identifying = placeholders.filter(({ inBase, decorative, optional }) => !inBase && !decorative && !optional);
  const hasOnlySomeParts =
    identifying.length > 0 && identifying.every(({ role, key }) => role === 'field' && keys.includes(key as string));
  return hasOnlySomeParts && foldRel(rel) === 'canonical'
    ? `it has only a part of the id, so several entities would share one URL. ${fix}`
    : undefined;
}

/** What is wrong with a link's placeholders, given its options and its type's id. */
export function placeholderFault(
  definition: EntityTypeDefinition,
  rel: string,
  link: LinkDefinition,
  placeholders: readonly Placeholder[],
  entityParams: readonly string[],
): string | undefined {
  if (link.when !== undefined && entityParams.length === 0 && isRouted(link))
    return 'it has a "when", but its path names no entity whose state the route could check. Add the id, or remove "when".';
  if (typeof link.signed === 'object' && entityParams.length === 0)
    return 'it has "boundTo", but its path names no entity. Add the id, or write signed: true.';
  return compositeFault(definition, rel, placeholders) ?? decorativeFault(link, placeholders, entityParams);
}
