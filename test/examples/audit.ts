import { auditLinks } from 'relway/testing';
import { expect } from 'vitest';

/** A guest, and an account for each bearer token. */
export const accountsOf = (...tokens) => ({
  guest: {},
  ...Object.fromEntries(tokens.map((token) => [token.replace('-token', ''), { authorization: `Bearer ${token}` }])),
});

/** The audit finds nothing, and was not cut short. */
export async function expectTrueLinks(options) {
  const report = await auditLinks({ accounts: accountsOf(), ...options });
  expect(report.findings, String(report)).toEqual([]);
  expect(report.checked).toBeGreaterThan(5);
  expect(String(report)).not.toContain('maxRequests');
}
