// PostgreSQL does not say which column's type refused a value, so each value is tried against its type alone.
import { type Kysely, sql } from 'kysely';
import { messageOf } from '../../../core/base/error.js';
import { bind, type Column } from '../column.js';
import type { TableName } from '../dialect.js';
import { driverCodeOf, errorCodeOf, GENERATED_FAULT } from '../failure.js';
import { recoverably } from '../transaction.js';
import { declaredType } from './catalog.js';

function faultOf({ type }: Column, code: string): string {
  const length = /^character.*\((\d+)\)/.exec(type)?.[1];
  if (code === '22001' && length)
    return `is too long. Its column holds at most ${length} character${length === '1' ? '' : 's'}`;
  return code === '22003' ? `is out of range for the type ${type}` : `is not a valid ${type}`;
}

export async function valueFault(
  db: Kysely<unknown>,
  table: TableName,
  column: Column,
  value: unknown,
  error: unknown,
): Promise<string | undefined> {
  if (driverCodeOf(error) === '428C9')
    return messageOf(error).includes(`"${column.name}"`) ? GENERATED_FAULT : undefined;
  const given = bind(column.mapping, value);
  try {
    await recoverably(db, async (connection) => {
      const type = sql.raw(await declaredType(connection, table, column.name));
      // A cast would cut text to its length, where a record, like a column, refuses it.
      const probe = /^(?:character|bit)/.test(column.type)
        ? sql`select * from json_to_record(json_build_object('value', ${given}::text)) as probe (value ${type})`
        : sql`select cast(${given} as ${type}) is null`;
      await probe.execute(connection);
    });
    return undefined;
  } catch (refusal) {
    return errorCodeOf(refusal) === errorCodeOf(error) ? faultOf(column, driverCodeOf(refusal)) : undefined;
  }
}
