// Parts of a declaration that have no effect. A program with one still runs, so each is a warning.

import { tenanciesOf } from '../../core/access/tenancy.js';
import { isRouted } from '../../core/entity/link.js';
import { membersOfPlainSubclasses } from '../../core/plugin/decorate.js';
import type { BuildWarning } from '../../core/plugin/draft.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { hasDotSegment } from '../../core/template/encode.js';

function ignoredInLinks(core: Core, { definition, links }: RuntimeType): BuildWarning[] {
  const faults: BuildWarning[] = [];
  const all = links.compiled();
  const withFormers = all.flatMap((link) => [link, ...link.formers]);
  const namesOf = (key?: string) =>
    withFormers.flatMap((link) =>
      key === undefined || link.key === key ? link.placeholders.map(({ name }) => name) : [],
    );
  for (const name of Object.keys(definition.params ?? {}).filter((it) => !namesOf().includes(it)))
    faults.push([
      'UNUSED_PARAM',
      ['params'],
      `its param "${name}" is a placeholder of none of its links. Correct or remove it.`,
    ]);

  for (const { key, external, template } of all) {
    const link = definition.links[key];
    if (!link) continue;
    const add = (code: string, cause: string) => faults.push([code, ['links', key], `link "${key}" ${cause}`]);
    // A default link's params also serve its overrides.
    const used = all.filter((it) => it.key === key || it.key.startsWith(`${key} `)).flatMap((it) => namesOf(it.key));
    for (const name of Object.keys(link.params ?? {}).filter((it) => !used.includes(it)))
      add('UNUSED_PARAM', `has the param "${name}", but no such placeholder. Correct or remove it.`);
    if (link.route === true && !isRouted(link))
      add(
        'UNUSED_OPTION',
        'has "route: true", but a template with an origin or a fragment makes no route. Remove one of them.',
      );
    if (link.methods && !isRouted(link) && !link.operation && link.methods.every((method) => method === 'GET'))
      add('UNUSED_OPTION', 'has "methods", but makes no route. Remove one of them.');
    if (!external && hasDotSegment(template.replace(/[?#].*/s, '')))
      add('NO_URL', 'has "." or ".." in its path, so it never has a URL. Write the whole path.');
  }
  for (const { rel, path, target, by } of links.references) {
    if (!by && !core.type(target).links.canonical)
      faults.push([
        'NO_URL',
        path,
        `"${path[1]}" has the rel "${rel}", but "${target}" has no canonical link. Give it one.`,
      ]);
  }
  return faults;
}

/** A tenant's placeholder that no entity fills lets every tenant see those entities, which may be meant. */
function sharedByTenants(core: Core, type: RuntimeType): BuildWarning[] {
  return tenanciesOf(core, type).flatMap(({ omission }): BuildWarning[] =>
    omission ? [['SHARED_TYPE', [], omission]] : [],
  );
}

export function ignoredParts(core: Core, type: RuntimeType): BuildWarning[] {
  const { definition, plugin } = type;
  const faults: BuildWarning[] = [...(plugin.warnings ?? [])];
  if (definition.bundleEntityType !== undefined && definition.keys.bundle === undefined)
    faults.push([
      'UNUSED_OPTION',
      ['bundleEntityType'],
      'it has a bundleEntityType but no bundle key. Set keys.bundle.',
    ]);
  if (typeof definition.translations === 'function' && !core.site.languages)
    faults.push([
      'UNUSED_OPTION',
      ['translations'],
      'it has translations, but the registry has no "languages". Add that option.',
    ]);
  for (const { path } of plugin.class ? membersOfPlainSubclasses(plugin.class) : []) {
    if (path[0] !== 'fields' || type.fields.has(path[1] as string)) continue;
    const fix = 'Give that class an @EntityType of its own, or move the field to the parent.';
    faults.push([
      'SUBCLASS_FIELD',
      [],
      `a subclass declares the field "${path[1]}", which is never stored or sent. ${fix}`,
    ]);
  }
  return [...faults, ...ignoredInLinks(core, type), ...sharedByTenants(core, type)];
}
