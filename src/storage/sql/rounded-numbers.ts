// JSON in a column may hold numbers that JavaScript rounds as it reads them. No update may store those in their place.
import { sql } from 'kysely';
import { isObject } from '../../core/base/record.js';
import { shortestDecimal } from '../../core/field/decimal.js';
import type { Key, Row } from '../layout.js';
import type { Column } from './column.js';
import { asText } from './decode.js';
import type { Connection } from './dialect.js';
import type { Table } from './table.js';
import { fromJsonText, holdsJson } from './text-forms.js';

function isRounded(text: string): boolean {
  const [exact, float] = [shortestDecimal(text), Number(text)];
  // Some languages write a float with 17 digits, as 0.10000000000000001. Its shorter spelling loses nothing.
  const spellings = Number.isInteger(float) ? [String(float)] : [String(float), float.toPrecision(17)];
  return !spellings.some((spelling) => shortestDecimal(spelling) === exact);
}

/** The numbers in JSON text that are read as others. */
function roundedIn(json: string): string[] {
  if (fromJsonText(json) === json) return [];
  const outsideStrings = json.replace(/\\./g, '').replace(/"[^"]*"/g, '');
  return (outsideStrings.match(/-?\d[\d.e+-]*/gi) ?? []).filter(isRounded);
}

/** The digits of each number in a value. A list of decimals or of text holds its numbers as strings. */
function numbersIn(value: unknown, inStrings: boolean): (string | undefined)[] {
  if (isObject(value)) return Object.values(value).flatMap((item) => numbersIn(item, inStrings));
  return typeof value === 'number' || inStrings ? [shortestDecimal(String(value))] : [];
}

/** Throws if a new value has the rounded form of a number that its column holds exactly. */
export async function refuseRoundedNumbers(
  db: Connection,
  table: Table,
  key: Key,
  columns: readonly Column[],
  row: Row,
): Promise<void> {
  for (const { field, mapping } of columns.filter(({ field }) => holdsJson(field))) {
    const written = new Set(numbersIn(row[field.name], !field.valueKind.isStructured).filter(Boolean));
    if (written.size === 0) continue;
    const query = sql<Row>`select ${mapping.read} as stored from ${table.target} where ${table.isKey(key)}`;
    const stored = String(asText((await query.execute(db)).rows[0]?.stored));
    if (!roundedIn(stored).some((text) => written.has(shortestDecimal(String(Number(text)))))) continue;
    const fault = 'holds a number with more digits than were read, which would be stored rounded';
    throw table.layout.error(
      'INVALID_VALUE',
      `"${field.name}" ${fault}, so nothing was stored. Write that number as a string, or change the value in SQL.`,
      { invalidFields: [{ name: field.name, fault: `${fault}. Write that number as a string` }] },
    );
  }
}
