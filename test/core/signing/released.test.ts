// People keep signed URLs, so those in test/released must verify in every later release.
import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { registryOf } from '../../support/registry.js';

const { key, signedAt, samples } = JSON.parse(readFileSync('test/released/3/signed-urls.json', 'utf8'));

test.each(samples)('a released URL of a $type.id still verifies', async ({ url, baseUrl, type, entity }) => {
  const now = vi.spyOn(Date, 'now').mockReturnValue(signedAt);
  onTestFinished(() => now.mockRestore());
  const registry = registryOf({ [type.id]: type }, { baseUrl, signingKeys: [key] });
  expect(await registry.verifyUrl(url, { entity })).toBe('valid');
});

// A sample's `message` and `bound` were written from docs/reference/url-life.md, and `message` lacks only the binding.
test.each(samples)(
  'node:crypto gives the signature of a $type.id, as the docs describe it',
  ({ url, message, bound }) => {
    const mac = (value) => createHmac('sha256', key).update(JSON.stringify(value)).digest('hex');
    const [, , , query, expires] = message;
    const names = Buffer.from(query.map(([name]) => `${encodeURIComponent(name)}=`).join('&')).toString('hex');
    const binding = bound ? mac(bound).slice(0, 32) : '';
    expect(url.split('signature=')[1]).toBe([1, expires, names, binding, mac([...message, binding])].join('.'));
  },
);
