// Posts and authors with marked secrets, as each ORM gives them to a controller.
import { MikroORM, EntitySchema as MikroSchema } from '@mikro-orm/libsql';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import mongoose from 'mongoose';
import { EntityType } from 'relway';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';

const TEXTS = ['title', 'owner', 'token', 'note', 'audit'];
const columnsOf = (text, integer) => ({ number: integer, ...Object.fromEntries(TEXTS.map((name) => [name, text])) });

export const mayEdit = (account, row) => account === 'admin' || (account !== undefined && account === row?.owner);

/** Who may see each secret. Nobody sees `token`, which is hidden. */
export const READERS = { token: () => false, note: mayEdit, audit: (account) => account === 'admin' };

export const markOf = (type, id, field) => `mark-${type}-${id}-${field}`;

/** Rows differ in nothing public but their ids and owners, and each has the id of another as its `number`. */
export function tablesOf({ authors, posts }) {
  const rowsOf = (type, list) =>
    list.map(({ owner, author }, at) => ({
      id: at + 1,
      number: list.length - at,
      title: 'Same',
      owner,
      ...Object.fromEntries(Object.keys(READERS).map((field) => [field, markOf(type, at + 1, field)])),
      ...(type === 'post' && { authorId: (author % authors.length) + 1 }),
    }));
  return { author: rowsOf('author', authors), post: rowsOf('post', posts) };
}

function declare(type, { id = 'id', foreignKey = 'authorId' } = {}) {
  const link = (template) => ({ template, route: false });
  const relations = {
    post: { author: { to: 'author', checkAccess: false }, collection: link('/posts') },
    author: { posts: { to: 'post', by: foreignKey } },
  };
  return EntityType({
    id: type,
    idType: 'integer',
    keys: { id },
    fields: {
      token: { type: 'string', hidden: true },
      note: { type: 'string' },
      audit: { type: 'string' },
      ...(type === 'post' && { [foreignKey]: { type: 'integer' } }),
    },
    links: {
      canonical: link(`/${type}s/{${type}}`),
      'edit-form': link(`/${type}s/{${type}}/edit`),
      reset: link(`/reset-${type}/{token}`),
      notes: link(`/${type}-notes/{note}`),
      ...relations[type],
    },
    handlers: {
      access: {
        access: ({ operation, account, entity }) => operation !== 'update' || mayEdit(account, entity),
        fieldAccess: ({ field, account, entity }) => field === 'token' || READERS[field]?.(account, entity),
      },
    },
  });
}

function declared(Post, Author, options) {
  declare('post', options)(Post);
  declare('author', options)(Author);
  return { post: Post, author: Author };
}

const renamed = ({ token, note, ...rest }) => ({ ...rest, api_token: token, remark: note });

/** What an app may tell class-transformer. Each takes the prototype of a class, and the classes by type. */
export const TRANSFORMS = {
  rename(target) {
    Expose({ name: 'api_token' })(target, 'token');
    Expose({ name: 'remark' })(target, 'note');
  },
  renameRelation: (target) => Expose({ name: 'writer' })(target, 'author'),
  swapIds(target) {
    Exclude()(target, 'id');
    Expose({ name: 'id' })(target, 'number');
  },
  upperCase(target) {
    for (const name of Object.keys(READERS)) Transform(({ value }) => value?.toUpperCase())(target, name);
  },
  copyRelation: (target) => Transform(({ value }) => value && { ...value }, { toPlainOnly: true })(target, 'author'),
  excludeOwner: (target) => Exclude({ toPlainOnly: true })(target, 'owner'),
  groups: (target) => Expose({ groups: ['staff'] })(target, 'audit'),
  types(target, classes) {
    Type(() => classes.author)(target, 'author');
    Type(() => classes.post)(target, 'posts');
  },
};

function ownClasses(renames) {
  const classes = declared(class Post {}, class Author {});
  for (const { prototype } of renames ? Object.values(classes) : []) {
    Object.defineProperty(prototype, 'toJSON', {
      value() {
        return renamed(this);
      },
    });
  }
  return classes;
}

/** A row with its relations `depth` deep. `make` gives the object for a row and its relations. */
function treeOf(tables, type, row, depth, make = (_, members) => members) {
  if (depth === 0) return make(type, { ...row });
  const below = (other) => (it) => treeOf(tables, other, it, depth - 1, make);
  const relation =
    type === 'post'
      ? { author: below('author')(tables.author[row.authorId - 1]) }
      : { posts: tables.post.filter(({ authorId }) => authorId === row.id).map(below('post')) };
  return make(type, { ...row, ...relation });
}

/** Gives each row one object, as an identity map or a data loader does. At a depth of 2 they refer to each other. */
function share(objects, { root, depth }) {
  for (const post of depth > (root === 'post' ? 0 : 1) ? objects.post : []) {
    post.author = objects.author[post.authorId - 1];
  }
  for (const author of depth > (root === 'author' ? 0 : 1) ? objects.author : []) {
    author.posts = objects.post.filter(({ authorId }) => authorId === author.id);
  }
  return objects[root];
}

const pathOf = ({ root, depth }) => (root === 'post' ? ['author', 'posts'] : ['posts', 'author']).slice(0, depth);

/**
 * Each gives the `classes` by type, and `find`, which gives all rows of the query's `root` type in the order of their
 * ids. With `renames`, an entity's `toJSON` gives its secrets other names.
 */
export const SOURCES = {
  'plain rows': (tables) => ({
    classes: ownClasses(false),
    find: (query) =>
      query.shared
        ? share(structuredClone(tables), query)
        : tables[query.root].map((row) => treeOf(tables, query.root, row, query.depth)),
  }),

  async TypeORM(tables, renames) {
    const classes = ownClasses(renames);
    const columns = { id: { type: Number, primary: true }, ...columnsOf({ type: String }, { type: Number }) };
    const schema = (type, more, relations) =>
      new EntitySchema({
        name: classes[type].name,
        target: classes[type],
        columns: { ...columns, ...more },
        relations,
      });
    const entities = [
      schema('author', {}, { posts: { type: 'one-to-many', target: 'Post', inverseSide: 'author' } }),
      schema('post', { authorId: { type: Number } }, { author: { type: 'many-to-one', target: 'Author' } }),
    ];
    const db = new DataSource({ type: 'better-sqlite3', database: ':memory:', entities, synchronize: true });
    await db.initialize();
    for (const type of ['author', 'post']) await db.manager.insert(classes[type], structuredClone(tables[type]));
    const all = (type, path = []) =>
      db.manager.find(classes[type], {
        relations: path.reduceRight((inner, name) => ({ [name]: inner || true }), undefined),
        order: path.reduceRight((inner, name) => ({ id: 'asc', [name]: inner }), { id: 'asc' }),
      });
    return {
      classes,
      close: () => db.destroy(),
      find: async (query) =>
        query.shared
          ? share({ post: await all('post'), author: await all('author') }, query)
          : all(query.root, pathOf(query)),
    };
  },

  async MikroORM(tables, renames) {
    const classes = declared(class Post {}, class Author {}, { foreignKey: 'author' });
    const schema = (type, relation) => {
      const properties = {
        id: { type: 'number', primary: true },
        ...columnsOf({ type: 'string' }, { type: 'number' }),
      };
      const names = renames && {
        token: { type: 'string', serializedName: 'api_token' },
        note: { type: 'string', serializedName: 'remark' },
      };
      return new MikroSchema({ class: classes[type], properties: { ...properties, ...names, ...relation } });
    };
    const entities = [
      schema('author', { posts: { kind: '1:m', entity: 'Post', mappedBy: 'author', orderBy: { id: 'asc' } } }),
      schema('post', { author: { kind: 'm:1', entity: 'Author', ref: true } }),
    ];
    const orm = await MikroORM.init({ entities, dbName: ':memory:' });
    await orm.schema.createSchema();
    await orm.em.fork().insertMany(classes.author, structuredClone(tables.author));
    const posts = tables.post.map(({ authorId, ...row }) => ({ ...row, author: authorId }));
    await orm.em.fork().insertMany(classes.post, posts);
    return {
      classes,
      close: () => orm.close(),
      find(query) {
        const populate = query.depth > 0 ? [pathOf(query).join('.')] : [];
        return orm.em.fork().findAll(classes[query.root], { populate, orderBy: { id: 'asc' } });
      },
    };
  },

  // It never connects: `build` with `raw` is how Sequelize makes instances of a query's result.
  Sequelize(tables, renames) {
    const sequelize = new Sequelize({ dialect: 'postgres' });
    class Row extends Model {
      toJSON() {
        return renames ? renamed(super.toJSON()) : super.toJSON();
      }
    }
    const classes = declared(class Post extends Row {}, class Author extends Row {});
    for (const Class of Object.values(classes)) {
      Class.init(columnsOf(DataTypes.TEXT, DataTypes.INTEGER), { sequelize, timestamps: false });
    }
    classes.post.belongsTo(classes.author, { as: 'author', foreignKey: 'authorId' });
    classes.author.hasMany(classes.post, { as: 'posts', foreignKey: 'authorId' });
    return {
      classes,
      find: (query) =>
        tables[query.root].map((row) =>
          classes[query.root].build(treeOf(tables, query.root, row, query.depth), {
            include: pathOf(query).reduceRight((include, association) => [{ association, include }], []),
            isNewRecord: false,
            raw: true,
          }),
        ),
    };
  },

  // It never connects: a document that is given another as its reference counts as populated.
  Mongoose(tables, renames) {
    const odm = new mongoose.Mongoose();
    const toJSON = renames ? { transform: (_, members) => renamed(members) } : {};
    const model = (name, relation) => {
      const options = { toJSON, versionKey: false, autoCreate: false, autoIndex: false };
      return odm.model(name, new odm.Schema({ _id: Number, ...columnsOf(String, Number), ...relation }, options));
    };
    const models = {
      post: model('post', { author: { type: Number, ref: 'author' } }),
      author: model('author', { posts: { type: [{ type: Number, ref: 'post' }], default: undefined } }),
    };
    const make = (type, { id, authorId, ...members }) => new models[type]({ _id: id, author: authorId, ...members });
    return {
      classes: declared(class Post {}, class Author {}, { id: '_id', foreignKey: 'author' }),
      typeOf: (object) => Object.keys(models).find((type) => object instanceof models[type]),
      find: ({ root, depth }) => tables[root].map((row) => treeOf(tables, root, row, depth, make)),
    };
  },
};
