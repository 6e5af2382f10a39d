import fc from 'fast-check';
import { createRegistry, defineEntityType, defineModule, halLinks, linkHeader } from 'relway';
import { describe, expect, test } from 'vitest';
import { Comment, Node, Term } from '../../../examples/modules/entities.js';
import { book, fieldUi, forum, group, translation } from '../../../examples/modules/modules.js';
import { check } from '../../support/arbitraries.js';
import { problemsOf } from '../../support/errors.js';
import { hrefs, registryOf } from '../../support/registry.js';

const entityTypes = [Node, Term, Comment];
const install = (...modules) => createRegistry({ entityTypes, modules });

describe('the example modules', () => {
  test('a property is there only while its module is', () => {
    expect(install(fieldUi).definition(Node).fieldUiBaseRoute).toBe('entity.node_type.edit_form');
    expect(install().definition(Node)).not.toHaveProperty('fieldUiBaseRoute');
  });

  test('added links reach routes, the header and HAL', () => {
    const registry = install(book, translation);
    const links = registry.links(new Node());
    expect(registry.match('/node/7/outline').route.name).toBe('entity.node.outline');
    expect(registry.match('/taxonomy/term/1/translations/add/en/fr').params).toMatchObject({ target: 'fr' });
    expect(linkHeader(links)).toContain('</node/7/outline>; rel="https://example.com/rels/book/outline"');
    expect(linkHeader(links)).toContain('</node/7/translations>; rel="https://example.com/rels/translation/overview"');
    expect(halLinks(links)).toMatchObject({
      'translation:add': { href: '/node/7/translations/add/{source}/{target}', templated: true },
      'book:outline': { href: '/node/7/outline' },
      curies: [
        { name: 'app' },
        { name: 'book', href: 'https://example.com/rels/book/{rel}', templated: true },
        { name: 'translation', href: 'https://example.com/rels/translation/{rel}', templated: true },
      ],
    });
    expect(hrefs(registry.links(new Comment()))).not.toHaveProperty('translation:overview');
  });

  test('one bundle has a path of its own', () => {
    const registry = install(forum);
    expect([new Term(4, 'forums'), new Term(5, 'tags')].map((term) => registry.url(term))).toEqual([
      '/forum/4',
      '/taxonomy/term/5',
    ]);
    expect(registry.match('/forum/4').route.name).toBe('entity.taxonomy_term.forums.canonical');
    expect(install().url(new Term(4, 'forums'))).toBe('/taxonomy/term/4');
  });

  test('a variant keeps its links inside, falls back, and leaves canonical alone', () => {
    expect(hrefs(install(group).links(new Node(), { variant: 'group', params: { group: 2 } }))).toEqual({
      self: '/group/2/node/7',
      canonical: '/node/7',
      'edit-form': '/group/2/node/7/edit',
      'app:delete-form': '/node/7/delete',
    });
  });

  test('a link with a fragment makes no route', () => {
    const registry = install();
    expect(registry.url(new Comment(), 'permalink')).toBe('/node/7#comment-3');
    expect(registry.url(new Comment())).toBe('/node/7/comment/3');
    expect(registry.routes().map(({ rel }) => rel)).not.toContain('permalink');
  });

  test('provenance names who set and who skipped', () => {
    const { changes, skipped } = install(book).provenance(Node);
    expect(changes).toContainEqual({ by: 'alter', module: 'book', path: ['links', 'outline'] });
    expect(changes).toContainEqual({ by: '@Link', class: Node.name, path: ['links', 'edit-form'] });
    expect(skipped).toMatchObject([{ path: ['fieldUiBaseRoute'], missing: ['field_ui'] }]);
  });
});

describe('order', () => {
  const marking = (id, options) =>
    defineModule({ id, ...options, alter: { entityTypes: ({ node }) => (node.trail = [...(node.trail ?? []), id]) } });

  test('is by dependency, weight and id, whatever the list says', () => {
    const modules = [marking('a', { dependencies: ['z'] }), marking('z'), marking('m'), marking('y', { weight: -1 })];
    check(
      fc.property(fc.shuffledSubarray(modules, { minLength: 4 }), (shuffled) => {
        expect(install(...shuffled).definition(Node).trail).toEqual(['y', 'm', 'z', 'a']);
      }),
      30,
    );
  });

  test('the lightest replacement wins, then the first id', () => {
    const replacing = (id, weight) =>
      defineModule({ id, weight, entityTypes: [defineEntityType({ id: 'node', replaces: true, label: id })] });
    expect(install(replacing('a', 1), replacing('c', 0), replacing('b', 0)).definition('node').label).toBe('b');
  });
});

test('a hook changes and removes links and types', () => {
  const entityTypes = (drafts) => {
    drafts.node.links.canonical.template = '/content/{node}';
    delete drafts.node.links['delete-form'];
    delete drafts.comment;
  };
  const registry = install(defineModule({ id: 'tidy', alter: { entityTypes } }));
  expect(hrefs(registry.links(new Node()))).toEqual({
    self: '/content/7',
    canonical: '/content/7',
    'edit-form': '/node/7/edit',
  });
  expect(registry.definitions().map(({ id }) => id)).toEqual(['node', 'taxonomy_term']);
});

test('faults of modules are listed together, each with its module', () => {
  const modules = [
    defineModule({ id: 'a', dependencies: ['b'] }),
    defineModule({ id: 'b', dependencies: ['a'] }),
    defineModule({ id: 'c', dependencies: ['gone'] }),
    defineModule({ id: 'd', alter: { entityTypes: ({ nothing }) => nothing.links } }),
    defineModule({ id: 'e', alter: { entityTypes: ({ node }) => (node.links.bad = '/{') } }),
    defineModule({ id: 'f', relations: { next: 'https://example.com/next' } }),
  ];
  expect(problemsOf({ entityTypes, modules })).toEqual([
    expect.stringMatching(/"c" depends on "gone"/),
    expect.stringMatching(/cycle: a → b → a/),
    expect.stringMatching(/^ALTER_FAILED.*module "d"/),
    expect.stringMatching(/"f" cannot register "next"/),
    expect.stringMatching(/^INVALID_TEMPLATE.*"node".*"bad".*module "e"/),
  ]);
});

test('one alter hook can change a link and give it several overrides', () => {
  const alter = {
    entityTypes({ t }) {
      t.links.canonical = '/tag/{t}';
      for (const bundle of ['forum', 'blog']) t.links.canonical = { template: `/${bundle}/{t}`, bundle };
    },
  };
  const { url } = registryOf(
    { t: { keys: { bundle: 'kind' }, links: { canonical: '/t/{t}' } } },
    { modules: [defineModule({ id: 'm', alter })] },
  );
  expect(['forum', 'blog', 'other'].map((kind) => url('t', 'canonical', { entity: { id: 1, kind } }))).toEqual([
    '/forum/1',
    '/blog/1',
    '/tag/1',
  ]);
});
