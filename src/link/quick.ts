import type { Bag } from '../base/record.js';
import type { IdType } from '../entity/definition.js';
import { fitsIdType } from '../entity/id.js';
import { isUsableSegment } from '../routing/segment.js';
import type { Leaf } from '../routing/table.js';
import type { TreeNode } from '../routing/tree.js';
import { encodeText, isUnreserved, isWellFormed } from '../template/encode.js';
import type { LinkPlan, Placeholder } from './plan.js';
import { type Catalog, valueFrom } from './source.js';

/** A placeholder that is a whole segment, with the text after it. */
interface Step {
  readonly placeholder: Placeholder;
  /** A property that is safe to read directly. */
  readonly key: string | undefined;
  readonly idType: IdType | undefined;
  /** The literal segments of other routes that could take this place. */
  readonly rivals: ReadonlyMap<string, unknown> | undefined;
  readonly after: string;
}

function segmentFor(step: Step, entity: object, catalog: Catalog): string | undefined {
  let value = step.key === undefined ? undefined : (entity as Bag)[step.key];
  if (typeof value !== 'number' && typeof value !== 'string') value = valueFrom(step.placeholder, entity, catalog);
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value) || step.idType === 'uuid') return undefined;
    const digits = `${value}`;
    return step.rivals?.has(digits) ? undefined : digits;
  }
  if (typeof value !== 'string' || !isUsableSegment(value) || step.rivals?.has(value)) return undefined;
  if (step.idType !== undefined) return fitsIdType(value, step.idType) ? value : undefined;
  if (isUnreserved(value)) return value;
  return isWellFormed(value) ? encodeText(value) : undefined;
}

/**
 * The fast path, for a route whose placeholders are whole segments. Another route can only capture such a URL by
 * branching off at a placeholder, so looking at the siblings there stands in for matching the URL back.
 */
export function quickPath(plan: LinkPlan, root: TreeNode<Leaf>, catalog: Catalog): LinkPlan['quick'] {
  const { entry, path, rest, placeholders } = plan;
  const plain = path.every((part) => typeof part === 'string' || (part.operator === '' && !part.variables[0]?.explode));
  if (!entry || !plain || rest.length > 0) return undefined;

  const steps: Step[] = [];
  let node = root;
  for (const segment of entry.segments) {
    const child = node.child(segment);
    if (typeof segment !== 'string') {
      if (segment.regexp || node.edges?.[0]?.node !== child) return undefined;
      const placeholder = placeholders[steps.length] as Placeholder;
      const { key, idType } = placeholder;
      const contested = [...(node.literals?.keys() ?? [])].some((text) => fitsIdType(text, idType));
      steps.push({
        placeholder,
        key: key === undefined || key in Object.prototype ? undefined : key,
        idType,
        rivals: contested ? node.literals : undefined,
        after: (path[steps.length * 2 + 2] as string | undefined) ?? '',
      });
    }
    node = child;
  }

  const head = path[0] as string;
  return (entity) => {
    let result = head;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index] as Step;
      const segment = segmentFor(step, entity, catalog);
      if (segment === undefined) return undefined;
      result += segment + step.after;
    }
    return result;
  };
}
