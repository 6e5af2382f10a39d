import { EntityType, Field, Link, Represents } from 'relway';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';

// What SWC passes if it is told of neither legacy nor standard decorators.
const ofClass = { kind: 'class', elements: [] };
const ofField = { kind: 'field', key: 'title', placement: 'own', descriptor: {} };

test.each([
  ['@EntityType', EntityType({ id: 'post' }), ofClass],
  ['@Link', Link('canonical', '/'), ofClass],
  ['@Represents', Represents('post'), ofClass],
  ['@Field', Field({ type: 'string' }), ofField],
])('%s names the compiler setting if it is given a descriptor', (name, decorate, descriptor) => {
  expect(errorOf(() => decorate(descriptor)).message).toMatch(new RegExp(`^${name} .*"experimentalDecorators": true`));
});

test('a class decorator on a member is told to move, also in a class that has a "kind"', () => {
  const { message } = errorOf(() => Link('canonical', '/')({ kind: 'class' }, 'title'));
  expect(message).toContain('Move it above the class');
});
