import { RelwayError } from '../base/error.js';
import { encodeReserved, isWellFormed } from '../template/encode.js';
import { hasDotSegment } from './segment.js';

/** What an outbound path is the link of. */
export interface PathContext {
  readonly entityType: string;
  readonly rel: string;
  readonly entity?: object;
}

/** Swaps paths for aliases and back. Paths have no base and no query. Return `undefined` to leave one alone. */
export interface PathProcessor {
  outbound(path: string, context: PathContext): string | undefined;
  inbound(path: string): string | undefined;
}

export function checkProcessors(processors: readonly PathProcessor[]): void {
  if (
    Array.isArray(processors) &&
    processors.every((it) => typeof it?.inbound === 'function' && typeof it.outbound === 'function')
  )
    return;
  throw new RelwayError('INVALID_OPTION', 'pathProcessors must be a list of { outbound(path), inbound(path) }.');
}

/** The alias of a path. One that is no path, as when it is made of a title with a question mark, counts as none. */
export function outbound(processors: readonly PathProcessor[], plain: string, context: PathContext): string {
  const alias = processors.reduce((path, processor) => processor.outbound(path, context) ?? path, plain);
  const isPath = typeof alias === 'string' && /^\/(?!\/)[^?#]*$/.test(alias) && isWellFormed(alias);
  return isPath && !hasDotSegment(alias) ? encodeReserved(alias) : plain;
}

function readable(path: string): string {
  try {
    return decodeURI(path.replaceAll('%25', '%2525'));
  } catch {
    return path;
  }
}

/** Undoes `outbound`. An alias table may hold `/über` or `/%C3%BCber`, with a trailing slash or none, so each is tried. */
export function inbound(processors: readonly PathProcessor[], received: string): string {
  return processors.reduceRight((path, processor) => {
    const bare = path.replace(/(?<=.)\/$/, '');
    for (const spelling of new Set([bare, readable(bare), path, readable(path)])) {
      const result = processor.inbound(spelling);
      if (typeof result === 'string' && result !== spelling) return result;
    }
    return path;
  }, received);
}
