// What is allowed, but likely a mistake.

import { dayOf } from '../../core/describe/url-life.js';
import { describeFault } from '../../core/plugin/provenance.js';
import type { Core } from '../../core/runtime/core.js';
import { blankEntity } from '../../core/runtime/instance.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { ClassSources } from '../class-source.js';
import { ignoredParts } from './ignored.js';
import { sourceFault, unknownProperties } from './properties.js';
import { capturedIds, relsOverBudget } from './samples.js';
import { setupFaults } from './setup.js';
import { meantRel, moduleTypos, typosIn } from './typos.js';

export interface Finding {
  readonly code: string;
  readonly message: string;
}

function typeWarnings(core: Core, type: RuntimeType, sources: ClassSources): Finding[] {
  const findings: Finding[] = [];
  const add = (code: string, path: readonly string[], cause: string) =>
    findings.push({ code, message: describeFault('Entity type', type.id, type.plugin.provenance, path, cause) });
  const checkRel = (rel: string, path: readonly string[]) => {
    const meant = meantRel(core, rel);
    if (meant)
      add(
        'REL_TYPO',
        path,
        `the rel "${rel}" looks like a typo of "${meant}". Correct it, or register it in a module's "relations".`,
      );
  };
  const reported = new Set<string>();

  for (const link of type.links.compiled()) {
    const { key } = link;
    checkRel(link.rel, ['links', key]);
    const sunset = link.declaration.deprecated?.sunset;
    if (sunset !== undefined && new Date(sunset).getTime() <= Date.now()) {
      const cause = `link "${key}" still answers, though its sunset was on ${dayOf(sunset)}.`;
      add('PAST_SUNSET', ['links', key], `${cause} Remove the link, or set a later date.`);
    }
    for (const [id, cause] of capturedIds(core, link)) {
      if (!reported.has(id))
        add('ID_CAPTURED', ['links', key], `link "${key}" has no URL for the id "${id}": ${cause}`);
      reported.add(id);
    }
    // A variant's own placeholders come with each call.
    for (const { name, role, optional, constant, inBase } of link.declaration.variant ? [] : link.placeholders) {
      const cause =
        role === 'property' &&
        !inBase &&
        !optional &&
        constant === undefined &&
        sourceFault(type, blankEntity(type, link.declaration.bundle), name, sources);
      if (cause) add('NO_SOURCE', ['links', key], `link "${key}": ${cause}`);
    }
  }
  for (const { rel, path } of type.links.references) checkRel(rel, path);
  for (const [code, path, cause] of [
    ...typosIn(type),
    ...unknownProperties(type, sources),
    ...ignoredParts(core, type),
    ...setupFaults(core, type),
  ])
    add(code, path, cause);
  const dropped = relsOverBudget(core, type);
  if (dropped.length > 0) {
    const cause = `its links are over the 2,000 bytes of a Link header, which will lack ${dropped.length} of them, from "${dropped[0]}" on.`;
    add('HEADER_BUDGET', [], `${cause} Put the important ones first, or shorten titles and relation URIs.`);
  }
  return findings;
}

export function warningsOf(core: Core): Finding[] {
  const sources = new ClassSources('.');
  const findings = [
    ...moduleTypos(core),
    ...[...core.types.values()].flatMap((type) => typeWarnings(core, type, sources)),
  ];
  // A link is compiled once for each language, so its findings repeat. Keep one of each.
  return [...new Map(findings.map((finding) => [finding.message, finding])).values()];
}
