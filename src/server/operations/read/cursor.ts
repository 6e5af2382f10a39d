// A cursor holds the sort values of a row that its user was shown, and a checksum that ties it to its list. It needs
// no signature, as a forged cursor can only name another position in the same list.

import { fingerprint } from '../../../core/base/fingerprint.js';
import { OperationFailure } from '../../../request/failure.js';
import { toWire } from './state.js';

export interface Cursor {
  /** It asks for the rows before its position, not those after. */
  readonly backward: boolean;
  readonly values: readonly unknown[];
}

export function badCursor(): OperationFailure {
  const message = 'The cursor is not one of this list. Follow a paging link, or start again without it.';
  return new OperationFailure('bad-argument', message, { argument: 'cursor' });
}

export function writeCursor(scope: string, { backward, values }: Cursor): string {
  const ascii = JSON.stringify([Number(backward), ...values.map(toWire)]).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const payload = btoa(ascii).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return payload + fingerprint(scope + payload);
}

export function readCursor(scope: string, text: string): Cursor {
  const payload = text.slice(0, -fingerprint('').length);
  if (text !== payload + fingerprint(scope + payload)) throw badCursor();
  try {
    const [direction, ...values] = JSON.parse(atob(payload.replaceAll('-', '+').replaceAll('_', '/')));
    return { backward: direction === 1, values };
  } catch {
    throw badCursor();
  }
}
