import { isObject } from '../core/base/record.js';

const ATTEMPTS = 5;

/** PostgreSQL's SQLSTATE 40P01, also inside an error of TypeORM or of a nested storage call. */
function isDeadlock(error: unknown): boolean {
  return isObject(error) && (error.code === '40P01' || isDeadlock(error.driverError ?? error.cause));
}

/** Runs a whole transaction again if PostgreSQL rolled it back to end a deadlock. */
export async function retryDeadlocks<T>(transaction: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await transaction();
    } catch (error) {
      if (attempt === ATTEMPTS || !isDeadlock(error)) throw error;
    }
  }
}
