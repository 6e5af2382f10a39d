import { RelwayError } from './error.js';
import { suggest } from './suggest.js';

export function refuseUnknownOptions(callee: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new RelwayError('INVALID_OPTION', `${callee} takes an object of options, such as { ${known[0]} }.`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new RelwayError('INVALID_OPTION', `${callee} has no option "${unknown}". ${suggest(unknown, known)}`);
  }
}
