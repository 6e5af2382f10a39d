// The relway set-up: the links of a post, which CASL's rules decide.
import { type MongoAbility, subject } from '@casl/ability';
import { type AccessHandler, createRegistry, defineEntityType } from 'relway';
import { appLinks } from 'relway/fastify';
import { db } from './database.js';
import type { Post } from './generated/client.js';

const access: AccessHandler<Post, MongoAbility> = {
  access: ({ account, operation, entity }) => account.can(operation, entity ? subject('Post', { ...entity }) : 'Post'),
};

const post = defineEntityType({
  id: 'post',
  idType: 'integer',
  handlers: { access },
  links: {
    canonical: '/posts/{post}',
    edit: '/posts/{post}',
    collection: '/posts',
    create: '/posts',
    publish: { template: '/posts/{post}/publish', methods: ['POST'], operation: 'publish', when: { published: false } },
  },
});

export const registry = createRegistry({ entityTypes: [post], showMethods: true });

export const { guard, send } = appLinks(registry, {
  account: (request) => request.ability,
  // PostgreSQL refuses to compare its integers with a greater number.
  load: { post: ({ id }: { id: number }) => (Math.abs(id) < 2 ** 31 ? db.post.findUnique({ where: { id } }) : null) },
  onRefusal({ status }, { user }) {
    if (status === 403 && !user) throw Object.assign(new Error('Sign in first.'), { statusCode: 401 });
  },
});
