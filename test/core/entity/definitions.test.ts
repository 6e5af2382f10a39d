import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  createRegistry,
  defineEntityType,
  EntityType,
  EntityTypeProperty,
  Field,
  Handler,
  Link,
  PluginProperty,
  RelwayError,
  StorageHandler,
} from 'relway';
import { definePluginType } from 'relway/plugin';
import { describe, expect, onTestFinished, test } from 'vitest';
import { errorOf, problemsOf } from '../../support/errors.js';
import { registryOf } from '../../support/registry.js';

class Recorder {
  constructor(...args) {
    this.args = args;
  }
}
const definitionOf = (source) => createRegistry({ entityTypes: [source] }).definitions()[0];

test('many small decorators, one big one and defineEntityType give one definition', () => {
  @Link('canonical', 'a/{a}')
  @EntityType({ id: 'a' })
  @Link('edit-form', '/a/{a}/edit', { title: 'Edit' })
  @StorageHandler(Recorder)
  @EntityTypeProperty({ key: 'icon', value: 'star' })
  class Small {
    @Field({ type: 'string' }) title = '';
  }
  const options = {
    id: 'a',
    icon: 'star',
    links: { canonical: '/a/{a}', 'edit-form': { template: '/a/{a}/edit', title: 'Edit' } },
    handlers: { storage: Recorder },
    fields: { title: { type: 'string' } },
  };
  @EntityType(options)
  class Big {}
  expect(definitionOf(Small)).toEqual(definitionOf(Big));
  expect(definitionOf(Small)).toEqual(definitionOf(defineEntityType(options)));
  expect(Object.keys(definitionOf(Small).links)).toEqual(['canonical', 'edit-form']);
  expect(definitionOf(Small)).toMatchObject({ label: 'a', idType: 'string', keys: { id: 'id' } });
});

describe('subclasses', () => {
  @EntityType({ id: 'parent' })
  @Link('edit-form', '/p/{parent}/edit')
  @Handler('view', Recorder)
  class Parent {
    id = 'x';
    @Field({ type: 'string' }) title = '';
  }
  @EntityType({ id: 'child' })
  class Child extends Parent {
    @Field({ type: 'integer' }) age = 1;
  }
  const registry = createRegistry({ entityTypes: [Parent, Child] });

  test("one without @EntityType is of its parent's type", () => {
    expect(registry.url(new (class extends Parent {})(), 'edit-form')).toBe('/p/x/edit');
  });

  test('one with it inherits fields and handlers but no links, and leaves its parent alone', () => {
    const { fields, handlers, links } = registry.definition(Child);
    expect([fields, handlers, links].map(Object.keys)).toEqual([['title', 'age'], ['view'], ['canonical']]);
    expect(Object.keys(registry.definition(Parent).fields)).toEqual(['title']);
  });
});

describe('handlers', () => {
  test('a class is built once, on first use, with the definition and the registry', () => {
    const registry = registryOf({ a: { handlers: { 'form.default': Recorder } } });
    const handler = registry.handler('a', 'form.edit');
    expect(handler.args).toEqual([registry.definition('a'), registry]);
    expect(registry.handler('a', 'form.add')).toBe(handler);
  });

  test('a ready object is used as it is, and not frozen', () => {
    const access = { calls: [] };
    expect(registryOf({ a: { handlers: { access } } }).handler('a', 'access')).toBe(access);
    expect(Object.isFrozen(access)).toBe(false);
  });

  test('defaults fill gaps, and a container may build them', () => {
    const options = { defaultHandlers: { view: Recorder }, instantiate: (Class) => new Class('injected') };
    const registry = registryOf({ a: {} }, options);
    expect(registry.handler('a', 'view').args).toEqual(['injected']);
    expect(errorOf(() => registry.handler('a', 'constructor')).code).toBe('UNKNOWN_HANDLER');
  });
});

test('bad declarations are listed together, each with its type, its rel and the fix', () => {
  const Block = definePluginType({ id: 'blocks', name: 'Block' });
  class Bare {}
  @EntityType({ id: 'odd' })
  @PluginProperty({ key: 'region', value: 'top', allowedPluginClasses: [Block] })
  class Odd {}
  const types = [
    { id: 'broken', links: { 'edit-form': '/b/{broken' } },
    { id: 'twice' },
    { id: 'twice' },
    { id: 'left', links: { canonical: '/same/{left}' } },
    { id: 'right', links: { about: '/same/{right}' } },
    { id: 'typo', idType: 'int', links: { about: { template: '/t', titel: 'T' } } },
  ];
  expect(problemsOf({ entityTypes: [Bare, Odd, ...types.map(defineEntityType)] })).toEqual([
    expect.stringMatching(/Bare has no @EntityType decorator. Add one/),
    expect.stringMatching(/^DUPLICATE_ID.*"twice".*Rename one/),
    expect.stringMatching(/"odd".*"region" may only stand beside @Block/),
    expect.stringMatching(/"typo".*"idType" must be/),
    expect.stringMatching(/"typo".*Did you mean "title"/),
    expect.stringMatching(/^INVALID_TEMPLATE.*"broken".*"edit-form".*position 3: close/),
    expect.stringMatching(/^ROUTE_CONFLICT.*"right".*"about".*"canonical".*"left".*Change one/),
  ]);
});

test('an unknown type, rel or option suggests the nearest', () => {
  const registry = registryOf({ node: { links: { 'edit-form': '/e/{node}' } } });
  expect(String(errorOf(() => registry.url('node', 'edit-from')))).toBe(
    'RelwayError [UNKNOWN_LINK]: Entity type "node" has no link "edit-from". Did you mean "edit-form"?',
  );
  expect(errorOf(() => registry.definition('nod')).message).toContain('Did you mean "node"?');
  expect(errorOf(() => registry.url({ id: 1 })).message).toContain('pass a type id and { entity }');
  expect(errorOf(() => createRegistry({ baseURL: '/x' })).message).toContain('Did you mean "baseUrl"?');
});

test('a file that is loaded twice gives two classes of one type', () => {
  const load = () => {
    @EntityType({ id: 'post' })
    class Post {
      id = 'a';
    }
    return Post;
  };
  const [First, Second] = [load(), load()];
  const registry = createRegistry({ entityTypes: [First] });
  expect([registry.url(new First()), registry.url(new Second())]).toEqual(['/entity/post/a', '/entity/post/a']);
});

test('a class decorated through one copy of the package works in a registry of another', async () => {
  const folder = mkdtempSync(resolve('node_modules/.relway-copy-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const name of ['dist', 'package.json']) cpSync(name, `${folder}/${name}`, { recursive: true });
  const other = await import(`${folder}/dist/index.js`);
  @other.EntityType({ id: 'post' })
  @Link('canonical', '/posts/{post}')
  class Post {
    @other.Field({ type: 'string' }) id = 'a';
  }
  expect(other.createRegistry).not.toBe(createRegistry);
  for (const create of [createRegistry, other.createRegistry]) {
    expect(create({ entityTypes: [Post] }).url(new Post())).toBe('/posts/a');
  }
  expect(() => other.createRegistry().definition('x')).toThrow(RelwayError);
});

test('two registries of one class do not affect each other', () => {
  const type = defineEntityType({ id: 'a' });
  const [shop, plain] = [{ baseUrl: '/shop' }, {}].map((options) =>
    createRegistry({ entityTypes: [type], ...options }),
  );
  expect([shop, plain].map(({ url }) => url(type, 'canonical', { entity: { id: 1 } }))).toEqual([
    '/shop/entity/a/1',
    '/entity/a/1',
  ]);
});
