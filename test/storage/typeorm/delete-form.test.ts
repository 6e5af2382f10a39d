import { Field, Link } from 'relway';
import { createHandler } from 'relway/http';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { expect, test } from 'vitest';
import { clientOf } from '../../support/client.js';
import { BLOCKS, COUNTED, DELETED, formSays, KEPT } from '../../support/delete-form.js';
import { Served, serve, TYPEORM_DRIVERS } from './source.js';

test.each(TYPEORM_DRIVERS)('on %s, a delete form says what each kind of relation does', async (driver) => {
  const Deletable = (id) => (Class) => {
    for (const decorate of [Served(id, { label: id }), Link('delete-form', `/${id}s/{${id}}/delete`), Entity()])
      decorate(Class);
  };
  @Deletable('author')
  class Author {
    @PrimaryGeneratedColumn() id;
    @OneToMany(
      () => Post,
      (post) => post.author,
    )
    @Field()
    posts;
  }
  @Deletable('tag')
  class Tag {
    @PrimaryGeneratedColumn() id;
  }
  @Deletable('post')
  class Post {
    @PrimaryGeneratedColumn() id;
    @DeleteDateColumn({ type: driver === 'postgres' ? 'timestamptz' : 'datetime' }) deletedAt;
    @ManyToOne(
      () => Author,
      (author) => author.posts,
      { onDelete: 'CASCADE' },
    )
    @Field()
    author;
    @ManyToMany(() => Tag) @JoinTable() @Field() tags;
  }
  @Deletable('review')
  class Review {
    @PrimaryGeneratedColumn() id;
    @Column('integer') @Field({ label: 'Post' }) postId;
    @ManyToOne(() => Post) post;
  }
  const { registry, call: send } = await serve(driver, [Author, Tag, Post, Review]);
  for (const [type, body] of Object.entries({
    author: {},
    tag: {},
    post: { author: 1, tags: [1] },
    review: { postId: 1 },
  }))
    expect((await send(`POST /${type}s`, body)).status).toBe(201);
  const call = clientOf(createHandler(registry, { html: true }));
  const lines = async (type) => (await formSays(call, `/${type}s/1/delete`)).lines;

  expect(await lines('author')).toEqual([
    ...[BLOCKS, 'review (1) by “Post”: review 1'],
    ...[DELETED, 'post (1) by “Author”: post 1', COUNTED],
  ]);
  expect((await send('DELETE /authors/1')).status).toBe(409);
  expect(await lines('tag')).toEqual([KEPT, 'post (1) by “Tags”: post 1', COUNTED]);
  // A soft delete runs no rule of the database.
  expect(await lines('post')).not.toContain(BLOCKS);
  expect((await send('DELETE /posts/1')).status).toBe(204);
});
