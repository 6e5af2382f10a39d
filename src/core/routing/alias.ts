import { ignoreIfPending } from '../base/awaitable.js';
import { RelwayError } from '../base/error.js';
import { warnOnce } from '../base/warning.js';
import { encodeReserved, hasDotSegment, isWellFormed } from '../template/encode.js';

/** What an outbound path is the link of. */
export interface PathContext {
  /** The id of the link's entity type. */
  readonly entityType: string;
  /** The link's rel, as it was declared. */
  readonly rel: string;
  /** The entity, if the call has one. */
  readonly entity?: object;
}

/** Swaps paths for aliases and back. Paths have no base and no query. Return `undefined` to leave one alone. */
export interface PathProcessor {
  /** Gives the alias of a path that a link is about to use. */
  outbound(path: string, context: PathContext): string | undefined;
  /** Gives the path that an alias stands for. It must undo `outbound`. */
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

function warnIfAsync(processors: readonly PathProcessor[], result: unknown): void {
  if (ignoreIfPending(result))
    warnOnce(
      processors,
      'RELWAY_ASYNC_PROCESSOR',
      'A path processor returned a promise, which counts as no alias. Make it synchronous.',
    );
}

/** The alias of a path. If the processors give no valid path, as from a title with a "?", the plain path stays. */
export function outbound(processors: readonly PathProcessor[], plain: string, context: PathContext): string {
  let alias = plain;
  for (const processor of processors) {
    const result = processor.outbound(alias, context);
    if (typeof result === 'string') alias = result;
    else warnIfAsync(processors, result);
  }
  if (alias === plain || /^(?:\/[\w~-][\w.~-]*)+$/.test(alias)) return alias;
  const isPath = /^\/(?!\/)[^?#]*$/.test(alias) && isWellFormed(alias) && !hasDotSegment(alias);
  return isPath ? encodeReserved(alias) : plain;
}

function readable(path: string): string {
  try {
    return decodeURI(path.replaceAll('%25', '%2525'));
  } catch {
    return path;
  }
}

function ask(processors: readonly PathProcessor[], at: number, spelling: string): string | undefined {
  const result = (processors[at] as PathProcessor).inbound(spelling);
  if (typeof result === 'string') return result === spelling ? undefined : result;
  warnIfAsync(processors, result);
  return undefined;
}

/** Asks with the path as it was received, then decoded, since an alias table may hold `/%C3%BCber` or `/über`. */
const askEitherWay = (processors: readonly PathProcessor[], at: number, path: string) =>
  ask(processors, at, path) ?? (path.includes('%') ? ask(processors, at, readable(path)) : undefined);

/** The path behind an alias. A path with a trailing slash is tried without it first, since a table may hold either. */
function resolveAlias(processors: readonly PathProcessor[], at: number, path: string): string {
  const hasSlash = path.length > 1 && path.charCodeAt(path.length - 1) === 47;
  return (
    (hasSlash ? askEitherWay(processors, at, path.slice(0, -1)) : undefined) ??
    askEitherWay(processors, at, path) ??
    path
  );
}

/** Undoes `outbound`. */
export function inbound(processors: readonly PathProcessor[], received: string): string {
  let path = received;
  for (let at = processors.length - 1; at >= 0; at--) path = resolveAlias(processors, at, path);
  return path;
}
