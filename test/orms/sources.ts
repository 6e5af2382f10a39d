// Each ORM, on the same tables and behind one way to ask for rows.
import { MikroORM, EntitySchema as MikroSchema } from '@mikro-orm/libsql';
import Database from 'better-sqlite3';
import { inArray, relations } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { Mongoose } from 'mongoose';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { DataSource, EntitySchema, In } from 'typeorm';
import { hasPostgres, postgresSchema } from '../support/databases.js';
import { generatePrisma } from '../support/prisma.js';
import { prismaPath } from '../support/tools.js';
import { SQL, TABLES } from './tables.js';

const TEXTS = { user: ['name', 'status', 'email', 'password'], topic: ['name'], post: ['title', 'status', 'token'] };
const TARGETS = { author: 'user', topic: 'topic', posts: 'post' };

const each = (keys, value) => keys && Object.fromEntries(keys.map((key) => [key, value(key)]));
const flags = (keys) => each(keys, () => true);
const textsOf = (type, column) => each(TEXTS[type], column);
const byType = (make) => each(Object.keys(TEXTS), make);
const newClasses = (Base = class {}) => ({
  user: class User extends Base {},
  topic: class Topic extends Base {},
  post: class Post extends Base {},
});

async function onPostgres() {
  const schema = await postgresSchema();
  await schema.pool.query(SQL);
  return { ...schema, name: (await schema.pool.query('select current_schema')).rows[0].current_schema };
}

const typeorm = (lazy) => async (onQuery) => {
  const classes = newClasses();
  const toOne = (target) => ({ type: 'many-to-one', target, lazy });
  const related = {
    user: { posts: { type: 'one-to-many', target: 'Post', inverseSide: 'author', lazy } },
    post: { author: toOne('User'), topic: toOne('Topic') },
  };
  const entities = Object.entries(classes).map(([type, target]) => {
    const keys = type === 'post' && each(['authorId', 'topicId'], () => ({ type: Number }));
    const columns = { id: { type: Number, primary: true }, ...textsOf(type, () => ({ type: String })), ...keys };
    return new EntitySchema({ name: target.name, target, tableName: `${type}s`, columns, relations: related[type] });
  });
  const options = { database: ':memory:', prepareDatabase: (it) => it.exec(SQL), verbose: onQuery };
  const db = await new DataSource({ type: 'better-sqlite3', entities, ...options }).initialize();
  const find = (type, { ids, select, relation, selectRelated }) =>
    db.manager.find(classes[type], {
      where: ids && { id: In(ids) },
      select: { ...flags(select), ...(selectRelated && { [relation]: flags(selectRelated) }) },
      relations: relation && { [relation]: true },
      order: { id: 'asc' },
    });
  return { classes, find, close: () => db.destroy() };
};

function drizzleOrm(onQuery) {
  const keys = { post: { authorId: integer(), topicId: integer() } };
  const { user, topic, post } = byType((type) =>
    sqliteTable(`${type}s`, { id: integer().primaryKey(), ...textsOf(type, () => text()), ...keys[type] }),
  );
  const ofUser = relations(user, ({ many }) => ({ posts: many(post) }));
  const ofPost = relations(post, ({ one }) => ({
    author: one(user, { fields: [post.authorId], references: [user.id] }),
  }));
  const client = new Database(':memory:', { verbose: onQuery }).exec(SQL);
  const db = drizzle(client, { schema: { user, topic, post, ofUser, ofPost } });
  const find = async (type, { ids, select, relation, selectRelated }) =>
    db.query[type].findMany({
      where: ({ id }) => ids && inArray(id, ids),
      columns: flags(select),
      with: relation && { [relation]: { columns: flags(selectRelated) } },
    });
  return { isPlain: true, find, close: () => client.close() };
}

const mikroOrm = (ref) => async (onQuery) => {
  const classes = newClasses();
  const toOne = (entity, fieldName) => ({ kind: 'm:1', entity, fieldName, ref, nullable: true });
  const related = {
    user: { posts: { kind: '1:m', entity: 'Post', mappedBy: 'author' } },
    post: { author: toOne('User', 'authorId'), topic: toOne('Topic', 'topicId') },
  };
  const entities = Object.entries(classes).map(([type, Class]) => {
    const columns = { id: { type: 'number', primary: true }, ...textsOf(type, () => ({ type: 'string' })) };
    return new MikroSchema({ class: Class, tableName: `${type}s`, properties: { ...columns, ...related[type] } });
  });
  const orm = await MikroORM.init({ entities, dbName: ':memory:', debug: ['query'], logger: onQuery });
  for (const statement of SQL.split(';').filter(Boolean)) await orm.em.execute(statement);
  function find(type, { ids, select, relation, selectRelated }) {
    const ofRelated = (selectRelated ?? ['*']).map((name) => `${relation}.${name}`);
    const own = select?.map((name) => name.replace(/Id$/, '')) ?? ['*'];
    const fields = select || selectRelated ? [...own, ...(relation ? ofRelated : [])] : undefined;
    return orm.em
      .fork()
      .find(classes[type], ids ?? {}, { fields, populate: relation && [relation], orderBy: { id: 'asc' } });
  }
  return { classes, foreignKey: 'author', find, close: () => orm.close() };
};

async function sequelize(onQuery) {
  const { url, name, drop } = await onPostgres();
  const db = new Sequelize(url, { logging: onQuery, define: { timestamps: false, schema: name } });
  const classes = newClasses(Model);
  for (const [type, Class] of Object.entries(classes))
    Class.init(
      textsOf(type, () => DataTypes.TEXT),
      { sequelize: db, tableName: `${type}s` },
    );
  classes.post.belongsTo(classes.user, { as: 'author', foreignKey: 'authorId' });
  classes.post.belongsTo(classes.topic, { as: 'topic', foreignKey: 'topicId' });
  classes.user.hasMany(classes.post, { as: 'posts', foreignKey: 'authorId' });
  const find = (type, { ids, select, relation, selectRelated }) =>
    classes[type].findAll({
      where: ids && { id: ids },
      attributes: select,
      include: relation && { association: relation, attributes: selectRelated },
      order: ['id'],
    });
  return { classes, find, close: () => db.close().then(drop) };
}

async function prisma(onQuery) {
  await generatePrisma('test/orms/prisma/schema.prisma');
  const { connect } = await import('./prisma/connect.js');
  const { url, name, drop } = await onPostgres();
  const db = connect(url, name, onQuery);
  const find = (type, { ids, select, relation, selectRelated }) => {
    const include = relation && { [relation]: selectRelated ? { select: flags(selectRelated) } : true };
    const shape = select ? { select: { ...flags(select), ...include } } : { include };
    return db[type].findMany({ where: ids && { id: { in: ids } }, orderBy: { id: 'asc' }, ...shape });
  };
  return { isPlain: true, find, close: () => db.$disconnect().then(drop) };
}

/** There is no MongoDB server. `hydrate` is how Mongoose makes documents of a query's result, and `lean` gives it as it is. */
const mongoose = (isLean) => (onQuery) => {
  const odm = new Mongoose();
  const { ObjectId } = odm.Types;
  const textOf = (id) => (typeof id === 'number' ? String(id).padStart(24, 'a') : String(id));
  const paths = { post: each(['author', 'topic'], (name) => ({ type: ObjectId, ref: TARGETS[name] })) };
  const models = byType((type) => {
    const options = { autoCreate: false, autoIndex: false, toJSON: { virtuals: true } };
    const schema = new odm.Schema({ ...textsOf(type, () => String), ...paths[type] }, options);
    if (type === 'user') schema.virtual('posts', { ref: 'post', localField: '_id', foreignField: 'author' });
    return odm.model(type, schema);
  });
  const pathOf = (column) => (column === 'id' ? '_id' : column.replace(/Id$/, ''));
  const stored = (row, columns = Object.keys(row)) =>
    Object.fromEntries(
      columns.map((it) => [pathOf(it), typeof row[it] === 'number' ? new ObjectId(textOf(row[it])) : row[it]]),
    );
  const made = (type, row, columns) =>
    isLean ? stored(row, columns) : models[type].hydrate(stored(row, columns), flags(columns?.map(pathOf)));

  async function find(type, { ids, select, relation, selectRelated }) {
    onQuery();
    const rows = TABLES[`${type}s`].filter(({ id }) => !ids || ids.map(textOf).includes(textOf(id)));
    return rows.map((row) => {
      const result = made(type, row, select);
      const related = (it) => made(TARGETS[relation], it, selectRelated && ['id', ...selectRelated]);
      if (relation === 'posts') result.posts = TABLES.posts.filter((it) => it.authorId === row.id).map(related);
      else if (relation && row.authorId) result.author = related(TABLES.users[row.authorId - 1]);
      return result;
    });
  }
  const typeOf = (object) => Object.keys(models).find((type) => object instanceof models[type]);
  return { isPlain: isLean, idType: 'objectid', foreignKey: 'author', textOf, typeOf, find };
};

/**
 * Each takes a function to call for every query, and gives `find(type, { ids, select, relation, selectRelated })`. The
 * selections are lists of columns. One whose database or package is missing is false.
 */
export const SOURCES = {
  TypeORM: typeorm(false),
  'TypeORM with lazy relations': typeorm(true),
  Drizzle: drizzleOrm,
  Mongoose: mongoose(false),
  'Mongoose with lean()': mongoose(true),
  MikroORM: mikroOrm(false),
  'MikroORM with Ref': mikroOrm(true),
  Sequelize: hasPostgres && sequelize,
  Prisma: hasPostgres && prismaPath && prisma,
};
