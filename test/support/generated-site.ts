// Sites with the types `owner` and `item`, whose declarations are mixed from features.
import fc from 'fast-check';
import { MemoryStorage } from 'relway';
import { createHandler } from 'relway/http';
import { clientOf } from './client.js';
import { registryOf } from './registry.js';

const none = () => {};

const address =
  (key, params = {}) =>
  (draft) => {
    draft.key = key;
    Object.assign(draft.type.params, params);
  };

function addBundles({ type, values }) {
  type.keys.bundle = 'kind';
  type.bundles = ['article', 'page'];
  values.push(({ kind }) => ({ kind }));
}

function nestUnderOwner(draft, field) {
  draft.prefix = '/owners/{owner}';
  draft.type.fields[field] = { type: 'reference', target: 'owner', required: true };
  draft.values.push(({ owner }) => ({ [field]: owner }));
}

const BASE_PARAMS = { tenant: 'acme', version: 'v2' };

/** The client then speaks French, which is not the default. */
function addLanguages(draft, places) {
  draft.options.languages = { default: 'en', ...places };
  draft.language = 'fr';
  draft.type.translations = () => ['en', 'fr'];
}

/** Declares a link with a controller that says which entity it got. */
function addAction({ links, type }, rel, link) {
  links[rel] = link;
  type.handlers[`controller.${rel}`] = ({ entity }) => ({ title: entity?.title });
}

/**
 * Each feature has choices, and a site takes one of each. A choice changes the draft: `type` holds the options of
 * `item`, `options` those of the registry, and `values` functions that give an item's fields from a sample. In `links`,
 * `@list` stands for `prefix` and `folder`, and `@item` for those and `key`. To mix in another feature, add it here.
 */
export const FEATURES = {
  idType: {
    ...Object.fromEntries(
      ['integer', 'string', 'uuid', 'objectid'].map((idType) => [
        idType,
        ({ type }) => Object.assign(type, { idType }),
      ]),
    ),
    public({ type }) {
      type.idType = { storedAs: 'integer', format: (id) => `it_${id}`, parse: (text) => Number(text.slice(3)) };
    },
    composite(draft) {
      Object.assign(draft.type, { idType: ['integer', 'string'], keys: { id: ['id', 'part'] } });
      draft.spellId = (template) => template.replace('{item}', '{id}').replace(/\{(?:id|key)\}/, '$&/part/{part}');
      draft.values.push(({ title }) => ({ id: 7, part: title }));
    },
  },
  address: {
    id: address('{item}'),
    'id with a suffix': address('{item}.json'),
    'id under another name': address('{key}', { key: 'id' }),
    slug: address('{slug}'),
    'slug under another name': address('{handle}', { handle: 'slug' }),
    'id and slug': address('{item}-{slug}'),
    'slug and id': address('{slug}-{item}'),
    'id and a decorative slug'(draft) {
      draft.key = '{item}/as/{slug}';
      draft.decorative = ['slug'];
    },
    'id and a computed value': address('{item}/{shout}', { shout: ({ slug }) => slug.toUpperCase() }),
    computed: address('{code}', { code: ({ id }) => `que_${id}` }),
  },
  nesting: {
    none,
    'by name': (draft) => nestUnderOwner(draft, 'owner'),
    'by params'(draft) {
      nestUnderOwner(draft, 'ownerId');
      draft.type.params.owner = 'ownerId';
    },
  },
  bundles: {
    none,
    'on one path'(draft) {
      addBundles(draft);
      draft.links['add-page'] = { template: '@list/new' };
      draft.links['create-form'] = { template: '@list/new/{bundle}' };
    },
    'in the path'(draft) {
      addBundles(draft);
      draft.key = `{bundle}/of/${draft.key}`;
    },
    'with own paths'(draft) {
      addBundles(draft);
      draft.foldersByBundle.page = '/pages';
    },
  },
  operations: {
    none,
    'on an action': (draft) => addAction(draft, 'publish', { template: '@item/publish', operation: 'publish' }),
    'on canonical': ({ links }) => Object.assign(links.canonical, { operation: 'read' }),
    'on the collection': ({ links }) => Object.assign(links.collection, { operation: 'moderate' }),
  },
  revisions: {
    none,
    kept({ type, links }) {
      type.keys.revision = 'rev';
      links['version-history'] = { template: '@item/history' };
      links.revision = { template: '@item/history/{item_revision}' };
      links['revision-revert-form'] = { template: '@item/history/{item_revision}/revert' };
    },
  },
  reference: {
    none,
    author({ type, values }) {
      type.fields.author = { type: 'reference', target: 'owner', rel: 'author' };
      values.push(({ author }) => ({ author }));
    },
    'author by a foreign key'({ type, values }) {
      type.fields.author = { type: 'integer' };
      type.links = { author: { to: 'owner', via: 'author' } };
      values.push(({ author }) => ({ author }));
    },
  },
  extraLink: {
    none,
    'showing a field': (draft) => addAction(draft, 'about', { template: '@item/about/{title}' }),
    'of the type': (draft) => addAction(draft, 'help', { template: '/help' }),
    'to the edit form': ({ links }) => Object.assign(links, { related: { template: '@item/edit' } }),
    'two of one rel'(draft) {
      addAction(draft, 'preview', { template: '@item/small', name: 'small' });
      draft.links.preview = [draft.links.preview, { template: '@item/large', name: 'large' }];
    },
  },
  state: {
    none,
    'on an action'(draft) {
      draft.type.fields.status = { type: 'string' };
      draft.values.push(({ status }) => ({ status }));
      addAction(draft, 'cancel', { template: '@item/cancel', methods: ['GET', 'POST'], when: { status: 'pending' } });
    },
  },
  tenant: {
    none,
    'in the host'(draft) {
      draft.host = `{tenant}.${draft.host}`;
      draft.type.fields.tenant = { type: 'string' };
      draft.values.push(() => ({ tenant: BASE_PARAMS.tenant }));
    },
  },
  version: { none, 'in the path': (draft) => Object.assign(draft, { basePath: '/{version}' }) },
  languages: {
    none,
    'by prefix': (draft) => addLanguages(draft, { prefixes: { en: '', fr: 'fr' } }),
    'by domain': (draft) =>
      addLanguages(draft, { domains: { en: draft.host, fr: draft.host.replace('site', 'site-fr') } }),
  },
};

/** A choice for each feature, by name. `without` lists by feature the choices to leave out. */
export const anyChoices = (without = {}) =>
  fc.record(
    Object.fromEntries(
      Object.entries(FEATURES).map(([feature, choices]) => [
        feature,
        fc.constantFrom(...Object.keys(choices).filter((choice) => !without[feature]?.includes(choice))),
      ]),
    ),
  );

/** Choices as "feature: choice", for a tally. */
export const labelsOf = (choices) => Object.entries(choices).map(([feature, choice]) => `${feature}: ${choice}`);

export const ALL_LABELS = Object.entries(FEATURES).flatMap(([feature, choices]) =>
  Object.keys(choices).flatMap((choice) => labelsOf({ [feature]: choice })),
);

export const OWNERS = [
  { id: 1, title: 'First owner' },
  { id: 2, title: 'Second owner' },
];

/** What an item is made from. Each feature takes the values that it has a field for. */
export const anySample = (slug) => {
  const owner = fc.constantFrom(...OWNERS.map(({ id }) => id));
  return fc.record({
    slug,
    kind: fc.constantFrom('article', 'page'),
    owner,
    author: owner,
    status: fc.constantFrom('pending', 'done'),
  });
};

function draftOf(choices) {
  const text = { type: 'string' };
  const draft = {
    host: 'site.test',
    basePath: '',
    spellId: (template) => template,
    prefix: '',
    folder: '/items',
    foldersByBundle: {},
    type: { keys: { id: 'id' }, params: {}, handlers: {}, fields: { title: text, slug: text } },
    options: {},
    values: [({ title, slug }) => ({ title, slug })],
    links: {
      canonical: { template: '@item' },
      collection: { template: '@list' },
      'create-form': { template: '@list/new' },
      'edit-form': { template: '@item/edit' },
      'delete-form': { template: '@item/delete' },
    },
  };
  for (const [feature, choice] of Object.entries(choices)) FEATURES[feature][choice](draft);
  return draft;
}

function linksOf({ links, prefix, folder, key, foldersByBundle, spellId, decorative }) {
  const place = (link, at) => ({
    ...link,
    ...(decorative && link.template.startsWith('@item') && { decorative }),
    template: link.template.replace('@item', `@list/${spellId(key)}`).replace('@list', prefix + at),
  });
  const overrides = (link) =>
    link.template.startsWith('@item')
      ? Object.entries(foldersByBundle).map(([bundle, at]) => ({ ...place(link, at), bundle }))
      : [];
  return Object.fromEntries(
    Object.entries(links).map(([rel, all]) => [
      rel,
      [all].flat().flatMap((link) => [place(link, folder), ...overrides(link)]),
    ]),
  );
}

/**
 * Serves a site that has its owners and no items yet. `fieldsOf` gives an item's fields from a sample and a title.
 * `linkOptions` and `absolute` say where the client is: on which host, in which version and in which language.
 */
export async function openSite(choices, access = { access: () => true }) {
  const draft = draftOf(choices);
  const registry = registryOf(
    {
      owner: {
        idType: 'integer',
        params: draft.host.includes('{tenant}') ? { tenant: null } : {},
        links: { canonical: '/owners/{owner}' },
        fields: { title: { type: 'string' } },
      },
      item: { ...draft.type, links: { ...linksOf(draft), ...draft.type.links } },
    },
    {
      defaultHandlers: { storage: MemoryStorage, access },
      baseUrl: `https://${draft.host}${draft.basePath}`,
      relationNamespace: { name: 'app', href: 'urn:app:{rel}' },
      ...draft.options,
    },
  );
  for (const owner of OWNERS) await registry.storage('owner').save({ ...owner });
  const handler = createHandler(registry, { account: () => 'me', onError() {} });
  const host = draft.options.languages?.domains?.fr ?? draft.host;
  const origin = `https://${host.replace('{tenant}', BASE_PARAMS.tenant)}`;
  return {
    registry,
    linkOptions: { baseUrl: origin, params: BASE_PARAMS, language: draft.language },
    absolute: (href) => new URL(href, origin).href,
    call(request, options) {
      const [, method = '', href] = /^([A-Z]+ )?(.*)$/s.exec(request);
      const { host, pathname, search } = new URL(href, origin);
      return clientOf(handler, { host })(method + pathname + search, options);
    },
    fieldsOf: (sample, title) => Object.assign({}, ...draft.values.map((give) => give({ ...sample, title }))),
  };
}
