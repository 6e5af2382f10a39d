import { createRegistry, RelwayError } from 'relway';
import { expect } from 'vitest';

/** The RelwayError that `action` throws. */
export function errorOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof RelwayError) return error;
    throw error;
  }
  return expect.unreachable('Nothing was thrown.');
}

/** What `createRegistry` finds wrong, as "CODE message". */
export const problemsOf = (options) =>
  errorOf(() => createRegistry(options)).problems.map(({ code, message }) => `${code} ${message}`);
