import { RelwayError } from './error.js';

/** Of one code, for one owner. */
const MAX_WARNINGS = 100;

export type WarningCode = `RELWAY_${string}`;

const given = new WeakMap<object, Map<WarningCode, Set<string>>>();
const strictOwners = new WeakSet<object>();

/** Turns the warnings of these parts of a registry into errors. */
export function makeStrict(...owners: object[]): void {
  for (const owner of owners) strictOwners.add(owner);
}

export const isStrict = (owner: object): boolean => strictOwners.has(owner);

/**
 * Emits a process warning for input that is ignored, where throwing would stop a program that works. Each message is
 * emitted once for its `owner`. In a browser it does nothing. For a strict owner it throws, each time.
 */
export function warnOnce(owner: object, code: WarningCode, message: string): void {
  if (isStrict(owner)) throw new RelwayError('STRICT_WARNING', `${message} (${code})`);
  const byCode = given.get(owner) ?? new Map<WarningCode, Set<string>>();
  const known = byCode.get(code) ?? new Set();
  if (known.has(message) || known.size >= MAX_WARNINGS) return;
  given.set(owner, byCode.set(code, known.add(message)));
  globalThis.process?.emitWarning?.(message, { code });
}
