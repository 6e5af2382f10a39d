import { createPluginManager, defineModule, definePluginType } from 'relway/plugin';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/errors.js';

const Block = definePluginType({ id: 'blocks', name: 'Block', defaults: { weight: 0 } });
const MENUS = { main: { label: 'Main' }, 'a:b': { label: 'Odd', settings: { depth: 3 } } };

function open(derive = (_) => MENUS, { plugins = [], modules } = {}) {
  @Block({ id: 'menu', label: 'Menu', settings: { depth: 1, open: true }, derive })
  class MenuBlock {
    constructor(public definition) {}
  }
  return createPluginManager(Block, { plugins: [MenuBlock, ...plugins], modules });
}

const declared = (options) => {
  @Block(options)
  class Other {}
  return Other;
};

test('one class gives a definition for each derivative, and the base id is gone', () => {
  expect(open().definitions()).toEqual([
    { id: 'menu:main', label: 'Main', settings: { depth: 1, open: true }, weight: 0 },
    { id: 'menu:a:b', label: 'Odd', settings: { depth: 3, open: true }, weight: 0 },
  ]);
});

test('derive is given the base, and may keep its id', () => {
  const blocks = open((base) => ({ '': {}, copy: { label: `${base.label} copy` } }));
  expect(blocks.definitions().map(({ id, label }) => [id, label])).toEqual([
    ['menu', 'Menu'],
    ['menu:copy', 'Menu copy'],
  ]);
});

test('an instance knows its own definition, and provenance where each part came from', () => {
  const alter = { blocks: (drafts) => Object.assign(drafts['menu:main'], { weight: 5 }) };
  const blocks = open(undefined, { modules: [defineModule({ id: 'theme', alter })] });
  expect(blocks.instance('menu:main').definition).toMatchObject({ id: 'menu:main', weight: 5 });
  expect(blocks.instance('menu:a:b')).not.toBe(blocks.instance('menu:main'));
  const { derivedFrom, declared, changes } = blocks.provenance('menu:main');
  expect([derivedFrom, declared.class]).toEqual(['menu', 'MenuBlock']);
  const by = (key) => changes.findLast(({ path }) => path[0] === key).by;
  expect(['settings', 'label', 'weight'].map(by)).toEqual(['@Block', 'derive', 'alter']);
});

test('a declared plugin may replace one derivative', () => {
  const Own = declared({ id: 'menu:main', replaces: true });
  const blocks = open(undefined, { plugins: [Own] });
  expect([blocks.instance('menu:main') instanceof Own, blocks.has('menu:a:b')]).toEqual([true, true]);
});

test.each([
  [async () => MENUS, [], /returned a promise/],
  [() => ['main'], [], /returned a list/],
  [() => ({ main: { id: 'x' } }), [], /no "id"/],
  [() => JSON.parse('{'), [], /derive\(\) failed.*class MenuBlock/s],
  [undefined, [declared({ id: 'menu:main' })], /both derived and declared/],
  [undefined, [declared({ id: 'menu:mian', replaces: true })], /does not derive/],
])('a fault is reported with its cause (%#)', (derive, plugins, message) => {
  expect(errorOf(() => open(derive, { plugins }).definitions()).message).toMatch(message);
});
