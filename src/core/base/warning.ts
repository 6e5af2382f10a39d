const MAX_WARNINGS = 100;

const given = new WeakMap<object, Set<string>>();

/**
 * Emits a process warning for input that is ignored, where throwing would stop a program that works. Each message is
 * emitted once for its `owner`. In a browser it does nothing.
 */
export function warnOnce(owner: object, code: `RELWAY_${string}`, message: string): void {
  const known = given.get(owner) ?? new Set();
  if (known.has(message) || known.size >= MAX_WARNINGS) return;
  given.set(owner, known.add(message));
  globalThis.process?.emitWarning?.(message, { code });
}
