import { MemoryStorage } from 'relway';
import { registryOf } from '../../support/registry.js';

/** The editor may do all. Others may list, and view what is public. */
const access = {
  access: ({ operation, entity, account }) =>
    account === 'editor' || operation === 'list' || (operation === 'view' && entity?.public !== false),
};

const common = { name: { type: 'string' }, public: { type: 'boolean' } };

export const TYPES = {
  author: {
    idType: 'integer',
    keys: { label: 'name' },
    links: { canonical: '/authors/{author}', collection: '/authors', books: { to: 'book', by: 'author' } },
    fields: common,
  },
  book: {
    idType: 'integer',
    keys: { label: 'name' },
    links: { canonical: '/books/{book}', collection: '/books' },
    fields: {
      ...common,
      author: { type: 'reference', target: 'author', rel: 'author' },
      reviewers: { type: 'reference', target: 'author', rel: 'related', many: true },
    },
  },
  chapter: {
    idType: 'integer',
    keys: { label: 'name' },
    links: { canonical: '/books/{book}/chapters/{chapter}', collection: '/books/{book}/chapters' },
    fields: { ...common, book: { type: 'reference', target: 'book', required: true } },
  },
  topic: {
    idType: 'integer',
    keys: { label: 'name' },
    links: { canonical: '/topics/{name}', collection: '/topics' },
    fields: { ...common, name: { type: 'string', required: true } },
  },
};

export const account = ({ headers }) => (headers.get('authorization') === 'Bearer editor' ? 'editor' : undefined);

export const libraryRegistry = ({ storage = MemoryStorage, types = {}, ...options } = {}) =>
  registryOf({ ...TYPES, ...types }, { defaultHandlers: { storage, access }, ...options });
