import { isObject } from '../../core/base/record.js';

/** Whether a JSON value has more than `limit` levels of objects and lists. */
export function isDeeper(value: unknown, limit: number): boolean {
  return isObject(value) && (limit === 0 || Object.values(value).some((item) => isDeeper(item, limit - 1)));
}
