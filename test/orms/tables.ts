// The rows that every ORM is given, and what relway is told of them.
import { defineEntityType, EntityType } from 'relway';

const numbers = (count) => Array.from({ length: count }, (_, at) => at + 1);

/** User 5 has closed the account, and post 50 has no author. */
export const TABLES = {
  users: numbers(5).map((id) => ({
    id,
    name: `User ${id}`,
    status: id === 5 ? 'closed' : 'open',
    email: `user${id}@example.com`,
    password: `secret-password-${id}`,
  })),
  topics: numbers(3).map((id) => ({ id, name: `Topic ${id}` })),
  posts: numbers(50).map((id) => ({
    id,
    title: `Post ${id}`,
    status: id % 2 === 1 ? 'draft' : 'published',
    token: `secret-token-${id}`,
    authorId: id === 50 ? null : ((id - 1) % 5) + 1,
    topicId: ((id - 1) % 3) + 1,
  })),
};

/** Creates and fills the tables, on SQLite or PostgreSQL. */
export const SQL = `
  create table users (id integer primary key, name text, status text, email text, password text);
  create table topics (id integer primary key, name text);
  create table posts (id integer primary key, title text, status text, token text, "authorId" integer, "topicId" integer);
  ${Object.entries(TABLES)
    .map(([table, rows]) => {
      const tuples = rows.map(
        (row) => `(${Object.values(row).map((it) => (typeof it === 'string' ? `'${it}'` : `${it}`))})`,
      );
      return `insert into ${table} values ${tuples};`;
    })
    .join('\n')}`;

/**
 * The entity types, on the ORM's `classes` if it has any. An account is the id of a user. `loadMany` gives, for a type,
 * the only method of its storage.
 */
export function entityTypesOf({ classes, idType = 'integer', textOf = String, foreignKey = 'authorId' }, loadMany) {
  const idOf = (value) => (value?.toHexString ? String(value) : String(value?._id ?? value?.id ?? value));
  const is = (account, user) => account !== undefined && idOf(user) === textOf(account);
  const storage = (type) => loadMany && { storage: { loadMany: (ids) => loadMany(type, ids) } };
  const types = {
    user: {
      fields: { password: { type: 'string', hidden: true } },
      links: { canonical: '/users/{user}', posts: { to: 'post', by: foreignKey } },
      handlers: {
        ...storage('user'),
        access: {
          access: ({ entity }) => entity?.status === 'open',
          fieldAccess: ({ field, account, entity }) => field !== 'email' || is(account, entity),
        },
      },
    },
    topic: { links: { canonical: '/topics/{topic}' }, handlers: { ...storage('topic'), access: () => true } },
    post: {
      fields: { token: { type: 'string', hidden: true }, [foreignKey]: { type: 'reference', target: 'user' } },
      links: {
        canonical: '/posts/{post}',
        collection: '/posts',
        publish: {
          template: '/posts/{post}/publish',
          methods: ['POST'],
          operation: 'publish',
          when: { status: 'draft' },
        },
        author: { to: 'user' },
        topic: { to: 'topic' },
      },
      handlers: {
        access: ({ operation, account, entity }) => operation !== 'publish' || is(account, entity[foreignKey]),
      },
    },
  };
  return Object.entries(types).map(([id, type]) => {
    if (!classes) return defineEntityType({ id, idType, ...type });
    EntityType({ id, idType, ...type })(classes[id]);
    return classes[id];
  });
}
