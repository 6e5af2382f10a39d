import type { Awaitable } from '../../../core/base/awaitable.js';
import { RelwayError } from '../../../core/base/error.js';
import { fingerprint } from '../../../core/base/fingerprint.js';
import { sameData } from '../../../core/plugin/data.js';
import { OperationFailure } from '../../../request/problem.js';
import { toWire } from './state.js';

// A cursor holds the sort values of a row that its user was shown, and a checksum that ties it to its list. It needs
// no signature, as a forged cursor can only name another position in the same list.

export interface Cursor {
  /** It asks for the rows before its position, not those after. */
  readonly backward: boolean;
  readonly values: readonly unknown[];
}

export function badCursor(): OperationFailure {
  const message = 'The cursor is not one of this list. Follow a paging link, or start again without it.';
  return new OperationFailure('bad-argument', message, { argument: 'cursor' });
}

function writeCursor(scope: string, { backward, values }: Cursor): string {
  const ascii = JSON.stringify([Number(backward), ...values.map(toWire)]).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const payload = btoa(ascii).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return payload + fingerprint(scope + payload);
}

function readCursor(scope: string, text: string): Cursor {
  const payload = text.slice(0, -fingerprint('').length);
  if (text !== payload + fingerprint(scope + payload)) throw badCursor();
  try {
    const [direction, ...values] = JSON.parse(atob(payload.replaceAll('-', '+').replaceAll('_', '/')));
    return { backward: direction === 1, values };
  } catch {
    throw badCursor();
  }
}

/** Rows in some order, of which the user may see some. */
export interface Sequence {
  /** Names the list and its order, so that a cursor of another list is refused. */
  readonly scope: string;
  /** Some rows are likely to be invisible, so reading more than a page at once spares a second query. */
  readonly readsAhead?: boolean;
  /** The rows next to `from`, nearest first. */
  fetch(from: object | undefined, backward: boolean, limit: number): Promise<object[]>;
  isVisible(row: object): Awaitable<boolean>;
  /** The values that a cursor holds for this row. */
  positionOf(row: object): unknown[];
  /** Turns a cursor's values into the row that `fetch` starts after. */
  rowAt(values: readonly unknown[]): Promise<object>;
}

/** Which page to read. Without a cursor, it is the first. */
export interface PageRequest {
  readonly limit: number;
  readonly cursor: string | undefined;
}

/** The cursors of the pages before and after one page, where there are such pages. */
export interface PageCursors {
  readonly prev: string | undefined;
  readonly next: string | undefined;
}

export interface RowPage extends PageCursors {
  readonly rows: readonly object[];
}

const MAX_BATCH = 1000;

/**
 * Fetches batches until `count` rows are visible, and yields those. Pages are thus full and cursors name visible rows,
 * so neither reveals a hidden row.
 */
async function* visibleBatches(
  sequence: Sequence,
  start: object | undefined,
  backward: boolean,
  count: number,
): AsyncGenerator<object[]> {
  let size = Math.min(sequence.readsAhead ? count * 2 : count, MAX_BATCH);
  for (let from = start, found = 0; found < count; size = Math.min(size * 2, MAX_BATCH)) {
    const batch = await sequence.fetch(from, backward, size);
    const position = from && sequence.positionOf(from);
    if (position && batch.some((row) => sameData(sequence.positionOf(row), position))) {
      throw new RelwayError(
        'INVALID_HANDLER',
        `The storage of ${sequence.scope} repeats rows. Make its list() honour "after".`,
      );
    }
    const answers = await Promise.all(batch.map((row) => sequence.isVisible(row)));
    const visible = batch.filter((_, at) => answers[at]).slice(0, count - found);
    found += visible.length;
    yield visible;
    if (batch.length < size) break;
    from = batch.at(-1);
  }
}

async function collect(...range: Parameters<typeof visibleBatches>): Promise<object[]> {
  const rows: object[] = [];
  for await (const batch of visibleBatches(...range)) rows.push(...batch);
  return rows;
}

/**
 * The number of visible rows, up to `most`. Hidden rows do not count toward `most`, since that would reveal their
 * number.
 */
export async function countRows(sequence: Sequence, most: number): Promise<number> {
  let total = 0;
  for await (const batch of visibleBatches(sequence, undefined, false, most)) total += batch.length;
  return total;
}

export async function readPage(sequence: Sequence, { limit, cursor: text }: PageRequest): Promise<RowPage> {
  const cursor = text === undefined ? undefined : readCursor(sequence.scope, text);
  const backward = cursor?.backward ?? false;
  const found = await collect(sequence, cursor && (await sequence.rowAt(cursor.values)), backward, limit + 1);
  const rows = backward ? found.slice(0, limit).reverse() : found.slice(0, limit);

  const cursorAt = (row: object | undefined, leadsBack: boolean) => {
    // One extra row proves a page in the direction of travel, and a cursor proves one in the other.
    const exists = leadsBack === backward ? found.length > limit : cursor !== undefined;
    if (!row || !exists) return undefined;
    return writeCursor(sequence.scope, { backward: leadsBack, values: sequence.positionOf(row) });
  };
  return { rows, prev: cursorAt(rows[0], true), next: cursorAt(rows.at(-1), false) };
}
