import { ApiProperty } from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { type AccessQuestion, EntityType, Handler, LinkTo } from 'relway';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

export const ROLES = ['editor', 'writer', 'reader'] as const;

export type Role = (typeof ROLES)[number];

@Entity()
@EntityType({ id: 'user', idType: 'integer' })
export class User {
  @PrimaryGeneratedColumn()
  @ApiProperty({ type: 'integer' })
  id!: number;

  @Column('text')
  @ApiProperty({ type: String })
  name!: string;

  @Column('text')
  @ApiProperty({ type: String, enum: ROLES })
  role!: Role;

  @Column('text')
  @Exclude()
  token!: string;
}

/** This rule needs the row, so no guard has it. The controller applies it, and `access` tells relway of it. */
export const mayEdit = (user: User | undefined, post: Post | undefined): boolean =>
  user !== undefined && (user.role === 'editor' || user.id === post?.author.id);

const access = ({ operation, entity, account }: AccessQuestion<Post, User | undefined>) =>
  operation !== 'update' || mayEdit(account, entity);

@Entity()
@Handler('access', { access })
@LinkTo('author', 'user')
@EntityType({ id: 'post', idType: 'integer' })
export class Post {
  @PrimaryGeneratedColumn()
  @ApiProperty({ type: 'integer' })
  id!: number;

  @Column('text')
  @ApiProperty({ type: String })
  title!: string;

  @Column('text', { default: 'draft' })
  @ApiProperty({ type: String, enum: ['draft', 'published'] })
  status!: 'draft' | 'published';

  @ManyToOne(() => User, { eager: true, nullable: false })
  @ApiProperty({ type: User })
  author!: User;
}
