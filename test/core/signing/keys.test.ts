import { inspect } from 'node:util';
import { createRegistry } from 'relway';
import { expect, onTestFinished, test, vi } from 'vitest';
import { saveManifest } from '../../../src/core/registry/save-manifest.js';
import { coreOf } from '../../../src/core/runtime/core.js';
import { errorOf } from '../../support/errors.js';
import { KEY, signerOf } from '../../support/signing.js';

const withKeys = (signingKeys, signed = true) =>
  signerOf({ template: '/docs/{doc}/share', signed }, {}, { signingKeys });
const entity = { id: 7, hash: 'a' };
const NEW = 'n'.repeat(32);
const shown = (value) => inspect(value, { showHidden: true, depth: null, maxStringLength: null });

test.each([true, { boundTo: ['hash'] }])('the first key signs, and all verify: %j', async (signed) => {
  const stages = [[KEY], [NEW, KEY], [NEW]].map((keys) => withKeys(keys, signed));
  const verdicts = (url) => Promise.all(stages.map(({ verify }) => verify(url, { entity })));
  expect(await verdicts(await stages[0].sign(entity))).toEqual(['valid', 'valid', 'invalid']);
  expect(await verdicts(await stages[1].sign(entity))).toEqual(['invalid', 'valid', 'valid']);
});

test('a key is its bytes at the start, though the app wipes them', async () => {
  const bytes = Buffer.from(KEY);
  const { sign } = withKeys([bytes]);
  bytes.fill(0);
  expect(await withKeys([KEY]).verify(await sign(entity))).toBe('valid');
});

test.each([
  [['secret'.padEnd(31, '!')]],
  [[KEY, 'secret']],
  [[new Uint8Array(31)]],
  [[undefined]],
  ['secret'.repeat(9)],
  [null],
])('short keys, and what is no list of keys, are refused and not shown: %#', (signingKeys) => {
  const error = errorOf(() => createRegistry({ signingKeys }));
  expect(error.message).toContain('32 bytes');
  expect(shown(error)).not.toMatch(/secret|a key for tests/);
});

test('with no key, the start warns, and nothing is signed or verified', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { sign, verify } = withKeys([]);
  expect(shown(warn.mock.calls)).toContain('signingKeys');
  await expect(sign(entity)).rejects.toThrow('needs a key');
  await expect(verify('/docs/7/share')).rejects.toThrow('needs a key');
});

test('no key is in an inspected registry, its manifest, an error or a warning', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { registry, sign, verify } = withKeys([KEY], { boundTo: ['hash'] });
  await verify(await sign(entity), { entity: { id: 7 } });
  const error = await sign({ id: 7 }).catch((it) => it);
  const text = shown([registry, saveManifest(coreOf(registry, 'test'), []), error, warn.mock.calls]);
  for (const part of ['linksByRoute', 'manifest', 'MISSING_VALUE', 'was refused'])
    expect(text.includes(part), part).toBe(true);
  expect(text.includes(KEY)).toBe(false);
});
