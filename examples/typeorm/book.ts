import { EntityType, Field, Handler, Link } from 'relway';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
@EntityType({ id: 'book', label: 'Books', idType: 'integer', keys: { label: 'title' } })
@Link('canonical', '/books/{book}')
@Link('collection', '/books')
@Handler('access', { access: () => true })
export class Book {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('text')
  @Field({ type: 'string', required: true })
  title!: string;

  @Column('integer')
  @Field({ type: 'integer', required: true })
  year!: number;

  /** A column but no field, so it never leaves the server. */
  @Column('integer', { default: 0 })
  costPrice!: number;
}
