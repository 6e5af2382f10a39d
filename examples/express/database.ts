// The app's own tables and queries. Nothing here knows of relway.
import Database from 'better-sqlite3';
import { relations } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';

export const users = sqliteTable('users', {
  id: integer().primaryKey(),
  name: text().notNull(),
  token: text().notNull(),
});

export const posts = sqliteTable('posts', {
  id: integer().primaryKey(),
  title: text().notNull(),
  status: text({ enum: ['draft', 'published'] }).notNull(),
  authorId: integer().notNull(),
});

export const comments = sqliteTable('comments', {
  id: integer().primaryKey(),
  body: text().notNull(),
  postId: integer().notNull(),
  authorId: integer().notNull(),
});

export type User = typeof users.$inferSelect;
export type Post = typeof posts.$inferSelect;
export type Comment = typeof comments.$inferSelect;

const postRelations = relations(posts, ({ one, many }) => ({
  author: one(users, { fields: [posts.authorId], references: [users.id] }),
  comments: many(comments),
}));
const commentRelations = relations(comments, ({ one }) => ({
  post: one(posts, { fields: [comments.postId], references: [posts.id] }),
}));

const SET_UP = `
  create table users (id integer primary key, name text not null, token text not null);
  create table posts (id integer primary key, title text not null, status text not null, authorId integer not null);
  create table comments (id integer primary key, body text not null, postId integer not null, authorId integer not null);
  insert into users values (1, 'ann', 'ann-token'), (2, 'bob', 'bob-token');
  insert into posts values (1, 'Hello', 'published', 1), (2, 'Links', 'published', 2), (3, 'Routes', 'published', 1),
    (4, 'Notes', 'draft', 1);
  insert into comments values (1, 'Welcome', 1, 2);
`;

// In memory, or in a file that several processes can share.
const sqlite = new Database(process.env.BLOG_FILE ?? ':memory:');
if (!sqlite.prepare('select 1 from sqlite_master').get()) sqlite.exec(SET_UP);

export const db = drizzle(sqlite, { schema: { users, posts, comments, postRelations, commentRelations } });
