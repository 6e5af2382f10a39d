import { relative } from 'node:path';
import { deprecationNote, deprecationOf } from '../../core/describe/url-life.js';
import type { Deprecation } from '../../core/entity/link.js';
import { foldRel } from '../../core/entity/rels.js';
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Placeholder } from '../../core/link/placeholder.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import type { ClassSources } from '../class-source.js';

/** A union of string literal types. */
export const literals = (names: readonly string[]) =>
  [...new Set(names)].map((name) => JSON.stringify(name)).join(' | ') || 'never';

/** The line that goes before a deprecated member. It holds only dates, so no text of the app's can end the comment. */
export const deprecatedTag = (deprecated: Deprecation | undefined, indent: string): string =>
  deprecated ? `${indent}/** @deprecated ${deprecationNote(deprecated)} */\n` : '';

const union = (placeholders: readonly Placeholder[]) => literals(placeholders.map(({ name }) => name));

/** What `url` needs with no entity, and with one. Only what every form of the link needs can be demanded. */
function requiredParamsOf([first, ...others]: readonly CompiledLink[]): string {
  const isShared = ({ name }: Placeholder) =>
    others.every(({ placeholders }) => placeholders.some((it) => it.name === name));
  const alone =
    first?.placeholders.filter((it) => !it.optional && !it.inBase && it.constant === undefined && isShared(it)) ?? [];
  return `[${union(alone)}, ${union(alone.filter(({ role }) => role === 'caller'))}]`;
}

/** The members of a type in `KnownLinks`. */
function relsOf({ links }: RuntimeType): string[] {
  const rels = new Map<string, string>();
  const add = (name: string, needs: string, deprecated?: Deprecation) =>
    rels.set(name, `${deprecatedTag(deprecated, '      ')}      ${JSON.stringify(name)}: ${needs};\n`);
  for (const slot of links.slots) {
    const forms = links.compiled(links.slotsOf(slot.rel));
    const needs = forms.every(({ isSigned }) => isSigned) ? '"signed"' : requiredParamsOf(forms);
    const folded = foldRel(slot.rel);
    const aliases = { canonical: ['self', 'shortlink'], 'create-form': ['add-form'] }[folded as 'canonical'];
    for (const name of [slot.rel, folded, ...(Array.isArray(aliases) ? aliases : [])]) {
      if (name === slot.rel || !rels.has(name)) add(name, needs, deprecationOf(forms));
    }
  }
  if (links.translationsOf && !rels.has('alternate')) add('alternate', '[never, never]');
  for (const { rel } of links.references) add(rel, '[never, never]');
  return [...rels.values()];
}

/** The type of an entity, as an import from the file that exports its class. */
function entityTypeOf({ id, plugin }: RuntimeType, folder: string, sources: ClassSources): string | undefined {
  const source = plugin.class && sources.ofEntity(plugin.class.name, id);
  if (!source?.exportName) return undefined;
  const path = relative(folder, source.path).replaceAll('\\', '/').replace(/ts$/, 'js');
  return `import(${JSON.stringify(path.startsWith('../') ? path : `./${path}`)}).${source.exportName}`;
}

function factsOf({ router }: Core, type: RuntimeType, folder: string, sources: ClassSources): string {
  const facts = Object.entries({
    entity: entityTypeOf(type, folder, sources),
    operations: literals(type.links.compiled().map(({ operation }) => operation)),
    routes: literals(router.routes.filter(({ entityType }) => entityType === type.id).map(({ name }) => name)),
  });
  return `    ${JSON.stringify(type.id)}: {\n${facts.flatMap(([name, value]) => (value ? `      ${name}: ${value};\n` : [])).join('')}    };\n`;
}

/** The declaration file that makes `url` check its arguments. It holds plain look-up tables, which cost tsc little. */
export function declarationFile(core: Core, folder: string, sources: ClassSources): string {
  const { types } = core;
  const members = [...types.values()].map(
    (type) => `    ${JSON.stringify(type.id)}: {\n${relsOf(type).join('')}    };\n`,
  );
  return `// Written by "relway build". Include it in your tsconfig, and do not edit it.
// Each rel lists the params that url() needs with no entity, then those that it needs even with one.
import 'relway';

declare module 'relway' {
  interface KnownLinks {
${members.join('')}  }
  interface KnownTypes {
${[...types.values()].map((type) => factsOf(core, type, folder, sources)).join('')}  }
}
`;
}
