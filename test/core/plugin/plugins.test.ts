import { createPluginManager, defineModule, definePluginType, PluginProperty } from 'relway/plugin';
import { describe, expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';

const Filter = definePluginType({
  id: 'filters',
  name: 'Filter',
  defaults: { weight: 0 },
  validate: ({ weight }) => (weight > 100 ? 'weight must be at most 100.' : undefined),
});
const Block = definePluginType({ id: 'blocks', name: 'Block' });
const definitionOf = (Class, modules = []) =>
  createPluginManager(Filter, { plugins: [Class], modules }).definitions()[0];

@Filter({ id: 'trim' })
class Trim {
  constructor(...args) {
    this.args = args;
  }
}

test('this suite runs in the decorator mode that it claims', () => {
  let count: number;
  const spy = (...args) => {
    count = args.length;
  };
  @spy
  class _Probe {}
  expect(count).toBe(process.env.DECORATORS === 'legacy' ? 1 : 2);
});

describe('a manager', () => {
  test('looks up definitions and builds instances', () => {
    const manager = createPluginManager(Filter, { plugins: [Trim] });
    expect(manager.definitions()).toEqual([{ id: 'trim', weight: 0 }]);
    expect([manager.has('trim'), manager.has('constructor')]).toEqual([true, false]);
    expect(manager.instance('trim')).toBe(manager.instance('trim'));
    expect(manager.createInstance('trim', 1).args).toEqual([manager.definition('trim'), 1]);
    expect(errorOf(() => manager.definition('trin')).message).toContain('Did you mean "trim"?');
  });

  test('discovers on first use, once, and again after the cache is cleared', () => {
    let runs = 0;
    const manager = createPluginManager(Filter, { plugins: [Trim], alter: ({ trim }) => (trim.weight = ++runs) });
    expect(runs).toBe(0);
    expect([manager.definition('trim').weight, manager.definition('trim').weight]).toEqual([1, 1]);
    manager.clearCachedDefinitions();
    expect(manager.definition('trim').weight).toBe(2);
  });

  test("reports the plugin type's own rule", () => {
    @Filter({ id: 'heavy', weight: 101 })
    class Heavy {}
    expect(errorOf(() => definitionOf(Heavy)).message).toMatch(/Filter "heavy": weight must be at most 100.*Heavy/);
  });
});

describe('@PluginProperty', () => {
  test('writes nested keys, above or below the plugin decorator', () => {
    @PluginProperty({ key: ['ui', 'icon'], value: 'star' })
    @Filter({ id: 'a', ui: { size: 1 } })
    @PluginProperty({ key: ['ui', 'deep', 'er'], value: true })
    class A {}
    expect(definitionOf(A).ui).toEqual({ icon: 'star', size: 1, deep: { er: true } });
  });

  test('refuses to write through a value that is no object', () => {
    @Filter({ id: 'a', ui: 'plain' })
    @PluginProperty({ key: ['ui', 'icon'], value: 'star' })
    class A {}
    expect(errorOf(() => definitionOf(A)).message).toContain('"ui" is "plain", not an object');
  });

  test('applies only with all of its modules, and records what it waits for', () => {
    @Filter({ id: 'a' })
    @PluginProperty({ key: 'tab', value: 1, moduleDependencies: ['x', 'y'] })
    class A {}
    const [x, y] = [defineModule({ id: 'x' }), defineModule({ id: 'y' })];
    expect(definitionOf(A, [x, y]).tab).toBe(1);
    expect(definitionOf(A, [x])).not.toHaveProperty('tab');
    expect(createPluginManager(Filter, { plugins: [A], modules: [x] }).provenance('a').skipped).toEqual([
      { by: '@PluginProperty', class: A.name, path: ['tab'], missing: ['y'] },
    ]);
  });

  test('a derived decorator keeps to its plugin types and has its own write', () => {
    const Tag = (value) =>
      PluginProperty({
        decorator: '@Tag',
        key: 'tags',
        value,
        allowedPluginClasses: [Filter],
        addToDefinitionCallback: (definition, key, tag) => (definition[key] = [...(definition[key] ?? []), tag]),
      });
    @Filter({ id: 'a' })
    @Tag('one')
    @Tag('two')
    class A {}
    @Block({ id: 'b' })
    @Tag('one')
    class B {}
    expect(definitionOf(A).tags).toEqual(['one', 'two']);
    const { message } = errorOf(() => createPluginManager(Block, { plugins: [B] }).definitions());
    expect(message).toMatch(/only stand beside @Filter, not @Block.*@Tag/);
  });

  test.each([[['__proto__', 'polluted']], [['constructor', 'prototype', 'polluted']]])('%j pollutes nothing', (key) => {
    @Filter({ id: '__proto__' })
    @PluginProperty({ key, value: true })
    class A {}
    expect(Object.keys(definitionOf(A))).toContain(key[0]);
    expect([{}.polluted, definitionOf(A).polluted]).toEqual([undefined, undefined]);
  });

  test("freezes the definition, but not the user's own objects", () => {
    const [settings, service] = [{ list: [1] }, new Map()];
    @Filter({ id: 'a', settings, service })
    class A {}
    const definition = definitionOf(A);
    expect(() => definition.settings.list.push(2)).toThrow(TypeError);
    expect([Object.isFrozen(settings), Object.isFrozen(definition.service)]).toEqual([false, false]);
  });
});
