import { show } from '../base/error.js';

/** The decorator, class and module behind one change to a definition. */
export interface Origin {
  /** The decorator's name, `'derive'`, `'alter'` or `'default'`. */
  readonly by: string;
  /** The name of the decorated class. */
  readonly class?: string;
  /** The id of the module that brought the class or the hook. */
  readonly module?: string;
}

/** Where each part of a definition came from. */
export interface Provenance {
  /** The declaration that created the plugin. */
  readonly declared: Origin;
  /** The id of the plugin whose `derive` gave this one. */
  readonly derivedFrom?: string;
  /** Every write, in order. The last one at a path is in force. */
  readonly changes: readonly (Origin & { readonly path: readonly string[]; readonly removed?: true })[];
  /** Properties that were left out, each with the modules that it waits for. */
  readonly skipped: readonly (Origin & { readonly path: readonly string[]; readonly missing: readonly string[] })[];
}

/** Who last wrote at, above or below `path`. */
export function originAt({ declared, changes }: Provenance, path: readonly string[]): Origin {
  const overlaps = (other: readonly string[]) => path.every((key, at) => at >= other.length || other[at] === key);
  return changes.findLast((change) => path.length > 0 && overlaps(change.path)) ?? declared;
}

export function describeOrigin({ by, class: name, module }: Origin): string {
  if (by === 'alter') return module === undefined ? 'the alter option' : `the alter hook of module "${module}"`;
  return by + (name ? ` on class ${name}` : '') + (module === undefined ? '' : ` in module "${module}"`);
}

/** A fault's message: the plugin, the cause, and who set the part at fault. */
export function describeFault(
  noun: string,
  id: string,
  provenance: Provenance,
  path: readonly string[],
  cause: string,
): string {
  return `${noun} ${show(id)}: ${cause} (from ${describeOrigin(originAt(provenance, path))})`;
}
