import { registryOf } from './registry.js';

export const KEY = 'a key for tests, of 32 bytes or more';

/** A registry with a key and one type, `doc`, whose link `share` is signed. `sign` signs that link for a minute. */
export function signerOf(share, type = {}, options = {}) {
  const link = { signed: true, ...(typeof share === 'string' ? { template: share } : share) };
  const registry = registryOf(
    { doc: { ...type, links: { share: link, ...type.links } } },
    { signingKeys: [KEY], ...options },
  );
  const sign = (entity, more) => registry.signedUrl('doc', 'share', { entity, expiresIn: 60, ...more });
  return { registry, sign, verify: registry.verifyUrl };
}
