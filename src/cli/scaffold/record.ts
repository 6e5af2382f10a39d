// The hash of each file as it was scaffolded, which tells a file that its user edited from one that is only old.
import { createHash } from 'node:crypto';
import { isPlainObject } from '../../core/base/record.js';
import { readText, withUnixLines } from '../files.js';
import { Exit } from '../output.js';

export const RECORD_PATH = '.relway/scaffold.json';

const FORMAT = 1;

export const hashText = (text: string): string => createHash('sha256').update(withUnixLines(text)).digest('hex');

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function readRecord(): Map<string, unknown> {
  const text = readText(RECORD_PATH);
  if (text === undefined) return new Map();
  const record = parse(text);
  const { format, files } = isPlainObject(record) ? record : ({} as Record<string, unknown>);
  if (typeof format === 'number' && format > FORMAT)
    throw new Exit(2, `${RECORD_PATH} has the newer format ${format}. Upgrade relway.`);
  if (format === FORMAT && isPlainObject(files)) return new Map(Object.entries(files));
  throw new Exit(
    2,
    `${RECORD_PATH} is damaged. Restore it, or delete it: every file then counts as edited, and is kept.`,
  );
}

export function recordText(hashes: ReadonlyMap<string, unknown>): string {
  const files = Object.fromEntries([...hashes].sort(([a], [b]) => (a < b ? -1 : 1)));
  return `${JSON.stringify({ format: FORMAT, files }, null, 2)}\n`;
}
