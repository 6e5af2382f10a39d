// Ids that get no URL because another route takes their path, as /posts/add takes the id "add".
import type { CompiledLink } from '../../core/link/compiled-link.js';
import type { Core } from '../../core/runtime/core.js';
import { sampleParams, sampleText } from './samples.js';

/**
 * Values for a placeholder that may match a sibling route: its literal segments, and a sample of each of its patterns.
 */
function siblingValues({ router }: Core, { entry }: CompiledLink): Set<string> {
  const values = new Set<string>();
  let node = router.root;
  for (const segment of entry?.segments ?? []) {
    if (typeof segment !== 'string') {
      for (const text of node.literalTexts) values.add(text);
      for (const { outline, idKinds } of node.edges) values.add(outline.replace(/\{\*?\}/g, sampleText(idKinds[0])));
    }
    node = node.child(segment);
  }
  return values;
}

export function capturedIds(core: Core, link: CompiledLink): [id: string, cause: string][] {
  const id = link.placeholders.find(({ role, inPath }) => role === 'id' && inPath);
  return [...(id ? siblingValues(core, link) : [])].flatMap((value): [string, string][] => {
    const params = { ...sampleParams(link.placeholders), [id?.name as string]: value };
    const href = core.linker.href(link, undefined, { ...core.defaultLinkOptions, alias: false, params });
    return typeof href !== 'string' && href.code === 'NO_ROUND_TRIP' ? [[value, href.cause]] : [];
  });
}
