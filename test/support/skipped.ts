import { hasBrowser } from './browser.js';
import { hasPostgres } from './databases.js';

/** Says, after the run, which tests could not run here. */
export function teardown() {
  if (!hasBrowser) console.warn('The browser tests were skipped. Put chromium on PATH, or set CHROMIUM.');
  if (!hasPostgres) console.warn('The PostgreSQL tests were skipped. Set DATABASE_URL.');
}
