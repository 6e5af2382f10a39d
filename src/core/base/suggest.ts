import { RelwayError } from './error.js';

/** Edit distance in which swapping two neighbours counts as one edit. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (previous[j] as number) + 1,
        (row[j - 1] as number) + 1,
        (previous[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (older[j - 2] as number) + 1 : Infinity,
      );
    }
    older = previous;
    previous = row;
  }
  return previous[b.length] as number;
}

/** The known name that `name` is most likely a typo of. */
export function nearest(name: string, known: Iterable<string>, edits = Math.ceil(name.length / 3)): string | undefined {
  let best: string | undefined;
  let limit = Math.min(edits, 4);
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) > limit) continue;
    const found = distance(name.toLowerCase(), candidate.toLowerCase());
    if (found <= limit) [best, limit] = [candidate, found - 1];
  }
  return best;
}

/** The closing sentence of an "unknown name" message. */
export function suggest(name: unknown, known: Iterable<string>): string {
  const names = [...known];
  const best = nearest(String(name), names);
  if (best !== undefined) return `Did you mean "${best}"?`;
  if (names.length === 0) return 'None is declared.';
  return `Use one of: ${names.slice(0, 12).join(', ')}${names.length > 12 ? ', …' : '.'}`;
}

export function refuseUnknownOptions(callee: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new RelwayError('INVALID_OPTION', `${callee} takes an object of options, such as { ${known[0]} }.`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new RelwayError('INVALID_OPTION', `${callee} has no option "${unknown}". ${suggest(unknown, known)}`);
  }
}
