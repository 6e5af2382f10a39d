import {
  createRegistry,
  defineEntityType,
  defineModule,
  EntityType,
  Field,
  FieldType,
  halLinks,
  PluginProperty,
} from 'relway';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { problemsOf } from '../../support/errors.js';
import { registryOf } from '../../support/registry.js';

test('validation gives every violation with its path', async () => {
  @EntityType({ id: 'a', keys: { bundle: 'kind' }, bundles: ['x'] })
  class A {
    kind = 'y';
    @Field({ type: 'string', required: true }) title = '';
    @Field({ type: 'integer', many: true }) scores = [1, 1.5, '2'];
    @Field({ type: 'datetime' }) at = '2030-02-30T00:00:00Z';
    @Field({ type: 'text' }) body = 'a\0';
    @Field({ type: 'json', schema: z.object({ rows: z.array(z.object({ zip: z.string() })) }) }) data = { rows: [{}] };
    @Field({ type: 'string', schema: z.string().refine(async (name) => name !== 'taken', 'Taken.') }) name = 'taken';
    @Field({ type: 'boolean' }) fine = null;
    @Field({ type: 'datetime' }) spaced = '2030-01-31 09:00:00+01:00';
  }
  const violations = await createRegistry({ entityTypes: [A] }).validate(new A());
  expect(violations.map(({ path }) => path.join('.'))).toEqual([
    'kind',
    'title',
    'scores.1',
    'scores.2',
    'at',
    'body',
    'data.rows.0.zip',
    'name',
  ]);
  expect(violations.at(-1).message).toBe('Taken.');
});

test('a module brings a field type, and an optional module adds a property to it', async () => {
  @FieldType({ id: 'email', storedAs: 'string' })
  @PluginProperty({ key: 'widget', value: 'mail', moduleDependencies: ['widgets'] })
  class Email {
    validate(value) {
      return value.includes('@') ? undefined : 'That is no address.';
    }
  }
  const mail = defineModule({ id: 'mail', plugins: [Email] });
  const install = (...modules) => registryOf({ a: { fields: { to: { type: 'email' } } } }, { modules });
  expect(await install(mail).validate('a', { to: 'x' })).toEqual([{ path: ['to'], message: 'That is no address.' }]);
  expect(install(mail).plugins(FieldType).definition('email')).not.toHaveProperty('widget');
  expect(
    install(mail, defineModule({ id: 'widgets' }))
      .plugins(FieldType)
      .definition('email').widget,
  ).toBe('mail');
});

test('a reference with a rel is a link, in whichever order the types come', () => {
  const post = {
    fields: {
      by: { type: 'reference', target: 'author', rel: 'author' },
      tags: { type: 'reference', target: 'post', rel: 'related', many: true },
    },
  };
  const author = { fields: { best: { type: 'reference', target: 'post' } }, links: { canonical: '/people/{author}' } };
  for (const registry of [registryOf({ post, author }), registryOf({ author, post })]) {
    expect(halLinks(registry.links('post', { entity: { id: 1, by: { id: 'a b' }, tags: [2] } }))).toMatchObject({
      author: { href: '/people/a%20b' },
      related: [{ href: '/entity/post/2' }],
    });
  }
});

test('an unknown field type or target is named', () => {
  const fields = { a: { type: 'strng' }, b: { type: 'reference', target: 'pots' }, c: { type: 'reference' } };
  expect(problemsOf({ entityTypes: [defineEntityType({ id: 'post', fields })] })).toEqual([
    expect.stringContaining('Did you mean "string"?'),
    expect.stringContaining('Did you mean "post"?'),
    expect.stringContaining('no "target"'),
  ]);
});

const messages = async (field, value, options) => {
  const registry = registryOf({ a: { fields: { value: field } } }, options);
  return (await registry.validate('a', { value })).map(({ message }) => message);
};

test.each([
  [{ type: 'decimal', precision: 4, scale: 2 }, '1.005', 'Value must have at most 2 digits after the point.'],
  [{ type: 'decimal', precision: 4, scale: 2 }, 100, 'Value must have at most 2 digits before the point.'],
  [{ type: 'decimal', precision: 4 }, '0.5', 'Value must have no digits after the point.'],
  [{ type: 'decimal', scale: 2, options: [1.5] }, '2', 'Value must be one of: 1.50.'],
  [{ type: 'date' }, 'banana', 'Value must be a date, such as 2030-01-31.'],
])('%o refuses %o', async (field, value, message) => {
  expect(await messages(field, value)).toEqual([message]);
});

test('a scale beyond the precision is a faulty declaration', () => {
  const fields = { price: { type: 'decimal', precision: 2, scale: 3 } };
  expect(() => registryOf({ a: { fields } })).toThrow('field "price" has the scale 3');
});

test.each(['decimal', 'date', 'binary'])("an app's own field type %s wins over the built-in one", async (id) => {
  @FieldType({ id })
  class Own {
    validate = (value) => (value.amount ? undefined : 'No amount.');
  }
  const options = { modules: [defineModule({ id: 'app', plugins: [Own] })] };
  expect(await messages({ type: id, precision: 'high' }, { amount: 1 }, options)).toEqual([]);
  expect(await messages({ type: id }, {}, options)).toEqual(['No amount.']);
});

test('a reference is labelled by its target, and any other field by its whole name', async () => {
  const fields = {
    AlbumId: { type: 'reference', target: 'a', required: true },
    TaxId: { type: 'string', required: true },
  };
  const violations = await registryOf({ a: { fields } }).validate('a', {});
  expect(violations.map(({ message }) => message)).toEqual(['Album is required.', 'Tax id is required.']);
});
