import { EntityType, Field, Handler, Link } from 'relway';
import type { SaveContext } from 'relway/http';
import { z } from 'zod';
import { type Account, CommentAccess, nodeAccess, termAccess, userAccess } from './access.js';
import { nodeForm } from './node-form.js';

function stamp({ entity, original, account }: SaveContext<Node | Comment, Account>): void {
  if (original) return;
  entity.author ??= account?.id;
  entity.created = new Date();
}

const degrees = (name: string, limit: number) =>
  z.number(`${name} must be a number from -${limit} to ${limit}.`).min(-limit).max(limit);
const place = z.object({ lat: degrees('Latitude', 90), lng: degrees('Longitude', 180) });

@EntityType({
  id: 'node',
  label: 'Content',
  idType: 'integer',
  keys: { id: 'nid', revision: 'vid', bundle: 'type', label: 'title' },
  bundles: ['article', 'page'],
})
@Link('canonical', '/node/{node}')
@Link('edit-form', '/node/{node}/edit')
@Link('delete-form', '/node/{node}/delete')
@Link('version-history', '/node/{node}/revisions')
@Link('revision', '/node/{node}/revisions/{node_revision}')
@Link('revision-revert-form', '/node/{node}/revisions/{node_revision}/revert')
@Link('replies', '/node/{node}/comments', { route: false, title: 'Comments' })
@Link('collection', '/node')
@Link('add-page', '/node/add')
@Link('create-form', '/node/add/{bundle}')
@Handler('access', nodeAccess)
@Handler('beforeSave', stamp)
@Handler('form.default', nodeForm)
@Handler('list', { columns: ['type', 'published', 'author', 'created'], sort: '-created' })
export class Node {
  nid?: number;
  vid?: number;
  type = 'article';
  @Field({ type: 'string', required: true, schema: z.string().max(120, 'Title must be at most 120 characters.') })
  title = '';
  @Field({ type: 'text' }) body?: string;
  @Field({ type: 'reference', target: 'term', many: true, rel: 'tag' }) tags?: number[];
  @Field({ type: 'json', schema: place }) place?: z.infer<typeof place>;
  @Field({ type: 'datetime' }) reviewBy?: Date;
  @Field({ type: 'boolean' }) published = true;
  @Field({ type: 'reference', target: 'user', rel: 'author' }) author?: number;
  @Field({ type: 'datetime', readOnly: true }) created?: Date;
}

@EntityType({ id: 'comment', label: 'Comments', idType: 'integer', keys: { id: 'cid', label: 'subject' } })
@Link('canonical', '/node/{node}/comments/{comment}')
@Link('edit-form', '/node/{node}/comments/{comment}/edit')
@Link('delete-form', '/node/{node}/comments/{comment}/delete')
@Link('collection', '/node/{node}/comments')
@Link('create-form', '/node/{node}/comments/add')
@Handler('access', CommentAccess)
@Handler('beforeSave', stamp)
export class Comment {
  cid?: number;
  @Field({ type: 'string', required: true }) subject = '';
  @Field({ type: 'text' }) body?: string;
  @Field({ type: 'reference', target: 'node', rel: 'up', label: 'On', required: true, readOnly: true }) node = 0;
  @Field({ type: 'reference', target: 'user', rel: 'author', readOnly: true }) author?: number;
  @Field({ type: 'datetime', readOnly: true }) created?: Date;
}

@EntityType({ id: 'term', label: 'Tags', idType: 'integer', keys: { id: 'tid', label: 'name' } })
@Link('canonical', '/term/{term}')
@Link('edit-form', '/term/{term}/edit')
@Link('delete-form', '/term/{term}/delete')
@Link('related', '/node?tags={term}', { route: false, title: 'Content' })
@Link('collection', '/term')
@Link('create-form', '/term/add')
@Handler('access', termAccess)
export class Term {
  tid?: number;
  @Field({ type: 'string', required: true }) name = '';
}

@EntityType({ id: 'user', label: 'Users', idType: 'integer', keys: { id: 'uid', label: 'name' } })
@Link('canonical', '/user/{user}')
@Link('edit-form', '/user/{user}/edit')
@Link('delete-form', '/user/{user}/delete')
@Link('collection', '/user')
@Link('create-form', '/user/add')
@Handler('access', userAccess)
export class User {
  uid?: number;
  @Field({ type: 'string', required: true }) name = '';
  @Field({ type: 'string', schema: z.email('Email must be an address.') }) email?: string;
  @Field({ type: 'string', required: true, options: ['author', 'admin'] }) role: 'author' | 'admin' = 'author';
  @Field({ type: 'string', hidden: true }) passwordHash?: string;
}
