import type { AccessHandler, AccessQuestion, Registry } from 'relway';
import type { Comment, Node, Term, User } from './entities.js';

/** A guest is `undefined`. */
export type Account = { readonly id: number; readonly name: string; readonly role: 'author' | 'admin' } | undefined;

/** Answers for administrators on every type, so the handlers below need not. */
export const adminAccess = ({ account }: { account: unknown }) => (account as Account)?.role === 'admin' || undefined;

export const nodeAccess: AccessHandler<Node, Account> = {
  access({ operation, entity, bundle, account }) {
    if (operation === 'list' || (operation === 'view' && entity?.published)) return true;
    if (operation === 'create') return (account && bundle === 'article') || undefined;
    return (account && entity?.author === account.id) || undefined;
  },
  fieldAccess: ({ operation, field, account }) =>
    operation === 'update' && field === 'author' ? account?.role === 'admin' : undefined,
  listFilter({ account }) {
    if (account?.role === 'admin') return undefined;
    return account ? [{ published: true }, { author: account.id }] : { published: true };
  },
};

/** A class, since it needs the registry: a comment is as visible as its node. */
export class CommentAccess implements AccessHandler<Comment, Account> {
  constructor(
    _definition: unknown,
    private readonly registry: Registry,
  ) {}

  async access({ operation, entity, account, cache }: AccessQuestion<Comment, Account>) {
    if (!entity) return operation === 'list' || (operation === 'create' && account !== undefined) || undefined;
    const node = await this.registry.storage('node').load(entity.node);
    // A shared cache must drop the comment's responses when its node changes.
    cache?.addTag(node ?? 'node');
    const isVisible = node?.published || (account && node?.author === account.id);
    return (isVisible && (operation === 'view' || entity.author === account?.id)) || undefined;
  }
}

export const termAccess: AccessHandler<Term, Account> = {
  access: ({ operation }) => operation === 'view' || operation === 'list' || undefined,
};

export const userAccess: AccessHandler<User, Account> = {
  access({ operation, entity, account }) {
    // Not even an administrator deletes the accounts that the demo sign-in needs.
    if (operation === 'delete' && (entity?.uid ?? 0) <= 2) return false;
    return operation === 'view' || (operation === 'update' && account && entity?.uid === account.id) || undefined;
  },
  fieldAccess({ operation, field, entity, account }) {
    // The first administrator stays one, so that somebody can always manage the site.
    if (field === 'role' && operation === 'update' && entity?.uid === 1) return false;
    if (account?.role === 'admin') return true;
    if (field === 'email') return account !== undefined && entity?.uid === account.id;
    return field === 'role' && operation === 'update' ? false : undefined;
  },
};
